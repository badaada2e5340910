// Reads the parts of a Java pattern that stand for one character: literals, escapes and classes.
import { quote, UsageError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import {
  type CaseRule,
  type CharacterSet,
  characterRange,
  complement,
  intersection,
  propertySet,
  shorthandSet,
  union,
} from './character-sets.ts';

const CONTROL_ESCAPES = new Map(Object.entries({ a: 7, e: 27, f: 12, n: 10, r: 13, t: 9 }));
const LAST_CODE_POINT = 0x10ffff;
/** `\cA` is `A` with this bit flipped. */
const CONTROL_BIT = 0x40;

/** Writes what `\Q…\E` quotes as escapes. */
function expandQuoting(pattern: string): string {
  return pattern.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (whole, quoted?: string) => {
    if (quoted === undefined) return whole;
    return [...quoted].map((character) => `\\x{${character.codePointAt(0)?.toString(16)}}`).join('');
  });
}

export class PatternReader {
  /** The letters of the inline flags that are on. */
  flags = '';
  private rest: string;
  private depth = 0;

  constructor(private readonly pattern: string) {
    this.rest = expandQuoting(pattern);
  }

  invalid(problem: string): UsageError {
    return new UsageError(`pattern ${quote(this.pattern)} ${problem}`, 'the syntax is that of Java', ['pattern']);
  }

  unsupported(feature: string): UsageError {
    const message = `pattern ${quote(this.pattern)} has ${feature}, which is not supported`;
    return new UsageError(message, 'write the pattern without it', ['pattern']);
  }

  has(flag: string): boolean {
    return this.flags.includes(flag);
  }

  get caseRule(): CaseRule {
    if (!this.has('i')) return 'exact';
    return this.has('u') ? 'unicode' : 'ascii';
  }

  /** Whether the token, which starts with `^`, comes next. Whitespace and comments are skipped under the flag `x`. */
  lookingAt(token: RegExp): boolean {
    if (this.has('x')) this.rest = this.rest.replace(/^(?:[ \t-\r]|#.*)+/, '');
    return token.test(this.rest);
  }

  take(token: RegExp): RegExpExecArray | undefined {
    if (!this.lookingAt(token)) return undefined;
    const match = token.exec(this.rest) as RegExpExecArray;
    this.rest = this.rest.slice(match[0].length);
    return match;
  }

  nested<T>(read: () => T): T {
    if (++this.depth > LIMITS.nesting) throw this.invalid(`is nested more than ${LIMITS.nesting} deep`);
    const result = read();
    this.depth--;
    return result;
  }

  /** A class, an escape for one, or a literal character. */
  readSet(): CharacterSet {
    const named = this.readNamedSet();
    if (named) return named;
    const code = this.readCharacter();
    return characterRange(code, code, this.caseRule);
  }

  private readNamedSet(): CharacterSet | undefined {
    if (this.take(/^\[/)) return this.nested(() => this.readClass());
    const shorthand = this.take(/^\\([dhsvw])/i);
    if (shorthand) return shorthandSet(shorthand[1], this.has('U'));
    const property = this.take(/^\\([pP])(?:\{([^}]*)\}|(.))/);
    if (!property) return undefined;
    const set = propertySet(property[2] ?? property[3], this.has('U'), this.caseRule);
    if (!set) throw this.unsupported(`the class ${property[0]}`);
    return property[1] === 'P' ? complement(set) : set;
  }

  private readCharacter(): number {
    const pair = this.take(/^\\u([dD][89abAB][\da-fA-F]{2})\\u([dD][c-fC-F][\da-fA-F]{2})/);
    if (pair) return String.fromCharCode(Number(`0x${pair[1]}`), Number(`0x${pair[2]}`)).codePointAt(0) as number;
    const hex = this.take(/^\\(?:x([\da-fA-F]{2})|u([\da-fA-F]{4})|x\{([\da-fA-F]+)\})/);
    if (hex) {
      const code = Number.parseInt(hex[1] ?? hex[2] ?? hex[3], 16);
      if (code > LAST_CODE_POINT) throw this.invalid(`has ${hex[0]}, which is no character`);
      return code;
    }
    const octal = this.take(/^\\0([0-3][0-7]{2}|[0-7]{1,2})/);
    if (octal) return Number.parseInt(octal[1], 8);
    const control = this.take(/^\\c(.)/s);
    if (control) return control[1].charCodeAt(0) ^ CONTROL_BIT;
    const letter = this.take(/^\\([a-zA-Z\d])/);
    if (letter) {
      const code = CONTROL_ESCAPES.get(letter[1]);
      if (code !== undefined) return code;
      if ('GNX'.includes(letter[1])) throw this.unsupported(letter[0]);
      throw this.invalid(`has ${letter[0]}, which means nothing there`);
    }
    const literal = this.take(/^(?:\\(.)|([^\\]))/su);
    if (!literal) throw this.invalid('ends too early');
    return (literal[1] ?? literal[2]).codePointAt(0) as number;
  }

  private readRange(): CharacterSet {
    const first = this.readCharacter();
    const last = this.take(/^-(?![[\]])/) ? this.readCharacter() : first;
    if (last < first) throw this.invalid('has a range that runs backwards');
    return characterRange(first, last, this.caseRule);
  }

  /** After the opening bracket. A closing bracket that comes first is a member. */
  private readClass(): CharacterSet {
    const isNegated = this.take(/^\^/) !== undefined;
    const operands: CharacterSet[][] = [[]];
    do {
      if (this.lookingAt(/^$/)) throw this.invalid('has a [ that is not closed');
      if (this.take(/^&&/)) operands.push([]);
      else operands[operands.length - 1].push(this.readNamedSet() ?? this.readRange());
    } while (!this.take(/^\]/));
    if (operands.some((members) => members.length === 0)) throw this.unsupported('&& with nothing on one side');
    const set = operands.map(union).reduce(intersection);
    return isNegated ? complement(set) : set;
  }
}
