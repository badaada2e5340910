// Translates a pattern of Java 17 into one of JavaScript that matches the same text, or refuses it by name.
import { ANY_CHARACTER, type CharacterSet, complement, setOf, shorthandSet, VERTICAL_SPACE } from './character-sets.ts';
import { PatternReader } from './pattern-reader.ts';

export interface JavaRegex {
  /** With the flags `g` and `u`. */
  readonly regex: RegExp;
  /** By Java's number of a group, its index in a match: the translation adds groups of its own. */
  readonly groups: readonly number[];
  /** Java's number of each named group. */
  readonly groupNames: ReadonlyMap<string, number>;
  /** Set if the pattern is just one character of a set or, with `repeats`, a longest run of them. */
  readonly run?: CharacterRun;
}

export interface CharacterRun {
  readonly set: CharacterSet;
  readonly repeats: boolean;
  /** A shorter run is no match. */
  readonly minLength: number;
}

interface Fragment {
  readonly source: string;
  readonly canBeEmpty: boolean;
  /** It may try the empty match before a longer one. Java then ends a repetition, where JavaScript goes on. */
  readonly triesEmptyFirst?: boolean;
  readonly run?: CharacterRun;
}

const LINE_ENDS = '\\n\\r\\x85\\u2028\\u2029';
const NOT_INSIDE_CRLF = '(?!(?<=\\r)\\n)';

function assertion(source: string): Fragment {
  return { source: `(?:${source})`, canBeEmpty: true };
}

function oneOf(set: CharacterSet): Fragment {
  return { source: set.source, canBeEmpty: false, run: { set, repeats: false, minLength: 1 } };
}

/** `\w\w+` is a run too: single characters of one set, and then a run of that set. */
function joinedRun(pieces: readonly Fragment[]): CharacterRun | undefined {
  const last = pieces.at(-1)?.run;
  const singles = pieces.slice(0, -1);
  if (!last?.repeats || !singles.every(({ run }) => run?.set.source === last.set.source && !run.repeats))
    return undefined;
  return { ...last, minLength: last.minLength + singles.length };
}

/** Unlike `\w`, the `\b` of Java 17 counts the letters of every script, and their accents, as word characters. */
function wordBoundary(isUnicode: boolean): string {
  const word = isUnicode ? shorthandSet('w', true)?.source : '[\\p{L}\\p{Nd}_]';
  const base = '[\\p{L}\\p{Nd}]\\p{Mn}';
  const before = `${word}|${base}+`;
  const after = `${word}|\\p{Mn}(?<=${base}+)`;
  return `(?<=${before})(?!${after})|(?<!${before})(?=${after})`;
}

class Translator {
  /** Java's number of each named group. The output names every group, since the groups it adds shift the numbers. */
  readonly groupNames = new Map<string, number>();
  groupCount = 0;
  private atomicCount = 0;
  private lookbehinds = 0;
  private unboundedRepeats = 0;
  /** The groups that have matched for certain. A reference to another fails in Java, but matches in JavaScript. */
  private matchedGroups = new Set<number>();

  constructor(private readonly reader: PatternReader) {}

  alternatives(): Fragment {
    const before = new Set(this.matchedGroups);
    const branches = [this.sequence()];
    while (this.reader.take(/^\|/)) {
      this.matchedGroups = new Set(before);
      branches.push(this.sequence());
    }
    if (branches.length === 1) return branches[0];
    this.matchedGroups = before;
    return {
      source: branches.map((branch) => branch.source).join('|'),
      canBeEmpty: branches.some((branch) => branch.canBeEmpty),
      triesEmptyFirst: branches.some((branch, at) => {
        return branch.triesEmptyFirst || (branch.canBeEmpty && at < branches.length - 1);
      }),
    };
  }

  private sequence(): Fragment {
    const pieces: Fragment[] = [];
    while (!this.reader.lookingAt(/^(?:[|)]|$)/)) {
      const flags = this.reader.take(/^\(\?([a-zA-Z]*)(?:-([a-zA-Z]*))?\)/);
      if (flags) this.setFlags(flags[1], flags[2]);
      else pieces.push(this.repetition());
    }
    if (pieces.length === 1) return pieces[0];
    const canBeEmpty = pieces.every((piece) => piece.canBeEmpty);
    const triesEmptyFirst = canBeEmpty && pieces.some((piece) => piece.triesEmptyFirst);
    return {
      source: pieces.map((piece) => piece.source).join(''),
      canBeEmpty,
      triesEmptyFirst,
      run: joinedRun(pieces),
    };
  }

  private setFlags(on: string, off = ''): void {
    const unknown = /[^idmsuxU]/.exec(on + off);
    if (unknown) throw this.reader.unsupported(`the flag ${unknown[0]}`);
    const implied = (letters: string): string => letters.replace('U', 'Uu');
    const flags = [...(this.reader.flags + implied(on))];
    this.reader.flags = flags.filter((flag) => !implied(off).includes(flag)).join('');
  }

  private repetition(): Fragment {
    const { reader } = this;
    const before = new Set(this.matchedGroups);
    const atom = this.atom();
    const quantifier = reader.take(/^(?:[?*+]|\{(\d+)(?:,(\d*))?\})/);
    if (!quantifier) return atom;
    const [text, least, most] = quantifier;
    if (most && Number(most) < Number(least)) throw reader.invalid(`has ${text}, which runs backwards`);
    if (text === '*' || text === '+' || most === '') this.unboundedRepeats++;
    const isOptional = text !== '+' && Number(least ?? 0) === 0;
    if (isOptional) this.matchedGroups = before;
    if (atom.triesEmptyFirst) throw reader.unsupported('a repeated group that tries to match nothing first');
    const manner = reader.take(/^[?+]/)?.[0];
    const isLazy = manner === '?';
    const source = `(?:${atom.source})${text}${isLazy ? '?' : ''}`;
    const canBeEmpty = isOptional || atom.canBeEmpty;
    const hasNoMost = text === '+' || (most === '' && !isOptional);
    const isRun = hasNoMost && !isLazy && atom.run?.minLength === 1 && (text === '+' || !atom.run.repeats);
    const run = isRun && atom.run ? { set: atom.run.set, repeats: true, minLength: Number(least ?? 1) } : undefined;
    if (manner === '+') return { source: this.atomic(source), canBeEmpty, run };
    return { source, canBeEmpty, triesEmptyFirst: isLazy && canBeEmpty, run };
  }

  /** A lookahead never gives back what it matched, so matching its text again is atomic. */
  private atomic(source: string): string {
    if (this.lookbehinds > 0) throw this.reader.unsupported('a possessive or atomic part inside a lookbehind');
    const name = `atomic${this.atomicCount++}`;
    return `(?:(?=(?<${name}>${source}))\\k<${name}>)`;
  }

  private atom(): Fragment {
    const { reader } = this;
    if (reader.take(/^\(/)) return reader.nested(() => this.group());
    if (reader.lookingAt(/^[?*+{]/)) throw reader.invalid('has a ?, *, + or { that repeats nothing');
    if (reader.lookingAt(/^\\b\{g\}/)) throw reader.unsupported('\\b{g}');
    if (reader.lookingAt(/^\\[1-9k]/)) return this.backReference();
    if (reader.take(/^\\R/)) return { source: `(?:\\r\\n|[${VERTICAL_SPACE}])`, canBeEmpty: false };
    if (reader.take(/^\./)) return oneOf(this.dot());
    const anchor = reader.take(/^(?:[$^]|\\[AbBzZ])/);
    return anchor ? assertion(this.anchor(anchor[0])) : oneOf(reader.readSet());
  }

  private dot(): CharacterSet {
    if (this.reader.has('s')) return ANY_CHARACTER;
    return complement(setOf(this.reader.has('d') ? '\\n' : LINE_ENDS));
  }

  private anchor(token: string): string {
    const { reader } = this;
    if (token === '\\b') return wordBoundary(reader.has('U'));
    if (token === '\\B') return `(?!${wordBoundary(reader.has('U'))})`;
    if (token === '\\z') return '$';
    if (token === '\\A' || (token === '^' && !reader.has('m'))) return '^';
    const lineEnd = reader.has('d') ? '\\n' : `(?:\\r\\n|[${LINE_ENDS}])`;
    const guard = reader.has('d') ? '' : NOT_INSIDE_CRLF;
    if (token === '^') return `(?<=^|${lineEnd})(?!$)${guard}`;
    return token === '$' && reader.has('m') ? `(?=${lineEnd}|$)${guard}` : `(?=${lineEnd}?$)${guard}`;
  }

  private backReference(): Fragment {
    const { reader } = this;
    const reference = reader.take(/^\\(?:(\d)|k<(\w+)>)/);
    if (!reference) throw reader.invalid('has \\k without a <name>');
    let group = reference[1] ? Number(reference[1]) : (this.groupNames.get(reference[2]) ?? -1);
    // A further digit belongs to the number if there is such a group.
    while (reference[1] && group * 10 <= this.groupCount) {
      const digit = reader.take(new RegExp(`^[0-${Math.min(9, this.groupCount - group * 10)}]`));
      if (!digit) break;
      group = group * 10 + Number(digit[0]);
    }
    if (!this.matchedGroups.has(group))
      throw reader.unsupported('a back reference to a group that may not have matched');
    if (reader.has('i')) throw reader.unsupported('a back reference under the flag i');
    if (this.lookbehinds > 0) throw reader.unsupported('a back reference inside a lookbehind');
    return { source: `\\k<group${group}>`, canBeEmpty: true };
  }

  /** Up to the closing parenthesis, where flags that were set inside end. */
  private groupBody(outerFlags = this.reader.flags): Fragment {
    const body = this.alternatives();
    if (!this.reader.take(/^\)/)) throw this.reader.invalid('has a ( that is not closed');
    this.reader.flags = outerFlags;
    return body;
  }

  private lookaround(kind: string): Fragment {
    const before = new Set(this.matchedGroups);
    const behind = kind.startsWith('<') ? 1 : 0;
    this.lookbehinds += behind;
    const repeatsBefore = this.unboundedRepeats;
    const { source, run } = this.groupBody();
    this.lookbehinds -= behind;
    // In Java the maximum length of such a lookbehind overflows, so that it misses matches.
    if (behind && this.unboundedRepeats > repeatsBefore && run?.minLength !== 1) {
      throw this.reader.unsupported('a lookbehind of unbounded length');
    }
    if (kind !== '=') this.matchedGroups = before;
    return assertion(`(?${kind}${source})`);
  }

  private group(): Fragment {
    const { reader } = this;
    const look = reader.take(/^\?(<?[=!])/);
    if (look) return this.lookaround(look[1]);
    if (reader.take(/^\?>/)) {
      const { source, canBeEmpty } = this.groupBody();
      return { source: this.atomic(source), canBeEmpty };
    }
    const scoped = reader.take(/^\?([a-zA-Z]*)(?:-([a-zA-Z]*))?:/);
    if (scoped) {
      const outerFlags = reader.flags;
      this.setFlags(scoped[1], scoped[2]);
      const body = this.groupBody(outerFlags);
      return { ...body, source: `(?:${body.source})` };
    }
    const name = reader.take(/^\?<([a-zA-Z][a-zA-Z\d]*)>/)?.[1];
    if (reader.lookingAt(/^\?/)) throw reader.invalid('has an unknown kind of group');
    const group = ++this.groupCount;
    if (name !== undefined) {
      if (this.groupNames.has(name)) throw reader.invalid(`has two groups named ${name}`);
      this.groupNames.set(name, group);
    }
    const body = this.groupBody();
    this.matchedGroups.add(group);
    return { ...body, source: `(?<group${group}>${body.source})` };
  }
}

/** Throws a UsageError for a pattern that Java refuses, or that has no translation. */
export function translateJavaRegex(pattern: string): JavaRegex {
  const reader = new PatternReader(pattern);
  const translator = new Translator(reader);
  const { source, run } = translator.alternatives();
  if (!reader.lookingAt(/^$/)) throw reader.invalid('has a ) that closes nothing');
  const groups = [0];
  // Literal characters are all written as escapes, so nothing else in the source looks like a group.
  const openings = [...source.matchAll(/\(\?<(?:atomic|group(\d+))/g)];
  for (const [at, [, number]] of openings.entries()) {
    if (number) groups[Number(number)] = at + 1;
  }
  return { regex: new RegExp(source, 'gu'), groups, groupNames: translator.groupNames, run };
}
