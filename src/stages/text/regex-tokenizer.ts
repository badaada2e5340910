// RegexTokenizer: splits text with a Java regular expression.
import { boolean, int, text } from '../../codecs.ts';
import { type CharacterRun, translateJavaRegex } from '../../java-regex/translate.ts';
import { withCapacity } from '../../math/growable.ts';
import { classTables } from '../../runtime/byte-classes.ts';
import { findRuns } from '../../runtime/kernels/tokens.ts';
import { isNull, type ListColumn, listColumn, type TextColumn, textColumn } from '../../table/columns.ts';
import { asBuffer, textByteCount } from '../../table/text.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { withDefault } from '../kit/params.ts';
import { lowerCase } from './lower-case.ts';

interface Options {
  readonly gaps: boolean;
  readonly minTokenLength: number;
}

function isContinuation(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}

/** The UTF-16 units of the character that starts with this byte: two for one of four bytes. */
function unitsOf(firstByte: number): number {
  return firstByte >= 0xf0 ? 2 : 1;
}

function startsPair(row: string, unit: number): boolean {
  return (row.codePointAt(unit) ?? 0) > 0xffff;
}

function javaLength(bytes: Uint8Array, start: number, end: number): number {
  let length = 0;
  for (let at = start; at < end; at++) {
    if (!isContinuation(bytes[at])) length += unitsOf(bytes[at]);
  }
  return length;
}

/** Turns the matches of each row, as ranges of bytes, into tokens. */
class TokenCollector {
  starts: Int32Array;
  ends: Int32Array;
  count = 0;
  private rowStart = 0;
  private firstOfRow = 0;
  private gapStart = 0;

  constructor(
    readonly bytes: Uint8Array,
    private readonly options: Options,
  ) {
    this.starts = new Int32Array(bytes.length >> 2);
    this.ends = new Int32Array(this.starts.length);
  }

  startRow(start: number): void {
    this.rowStart = start;
    this.gapStart = start;
    this.firstOfRow = this.count;
  }

  addMatch(start: number, end: number): void {
    if (!this.options.gaps) {
      this.addToken(start, end);
    } else if (end > this.rowStart) {
      this.addToken(this.gapStart, start);
      this.gapStart = end;
    }
  }

  /** As Java's `split`: empty tokens at the end are dropped, unless the text is empty. */
  endRow(end: number): void {
    if (!this.options.gaps) return;
    this.addToken(this.gapStart, end);
    if (end === this.rowStart) return;
    while (this.count > this.firstOfRow && this.starts[this.count - 1] === this.ends[this.count - 1]) this.count--;
  }

  private addToken(start: number, end: number): void {
    const { minTokenLength } = this.options;
    if (end - start < minTokenLength) return;
    if (minTokenLength > 1 && javaLength(this.bytes, start, end) < minTokenLength) return;
    if (this.count === this.starts.length) {
      this.starts = withCapacity(this.starts, this.count + 1);
      this.ends = withCapacity(this.ends, this.count + 1);
    }
    this.starts[this.count] = start;
    this.ends[this.count++] = end;
  }
}

/** Adds each match in the bytes from `start` up to `end` to `tokens`. */
type Matcher = (bytes: Buffer, start: number, end: number, tokens: TokenCollector) => void;

function regexMatcher(regex: RegExp): Matcher {
  return (bytes, start, end, tokens) => {
    const row = bytes.toString('utf8', start, end);
    const isAscii = row.length === end - start;
    let unit = 0;
    let byte = start;
    const byteOf = (target: number): number => {
      if (isAscii) return start + target;
      while (unit < target && byte < end) {
        unit += unitsOf(bytes[byte++]);
        while (byte < end && isContinuation(bytes[byte])) byte++;
      }
      return byte;
    };
    regex.lastIndex = 0;
    for (let match = regex.exec(row); match !== null; match = regex.exec(row)) {
      const { index } = match;
      const after = regex.lastIndex;
      if (after === index) regex.lastIndex += startsPair(row, index) ? 2 : 1;
      // V8 can report an empty match between the halves of a character, where no token may end.
      const splitsCharacter = !isAscii && startsPair(row, index - 1);
      if (!splitsCharacter) tokens.addMatch(byteOf(index), byteOf(after));
    }
  };
}

/** Adds each match in a row of one column to `tokens`. */
type RowMatcher = (row: number, tokens: TokenCollector) => void;

function matchRows({ bytes, starts, ends }: TextColumn, findMatches: Matcher): RowMatcher {
  const buffer = asBuffer(bytes);
  return (row, tokens) => findMatches(buffer, starts[row], ends[row], tokens);
}

/** Most patterns are a run of one character class, which a kernel finds in ASCII without making strings. */
function runMatcher(
  { set, repeats, minLength }: CharacterRun,
  findMatches: Matcher,
): (column: TextColumn) => RowMatcher {
  const classTable = classTables([new RegExp(set.source, 'u')]);
  return (column) => {
    const { offsets, bounds, nonAscii } = findRuns(column, classTable, textByteCount(column));
    const otherwise = matchRows(column, findMatches);
    return (row, tokens) => {
      if (nonAscii[row] === 1) return otherwise(row, tokens);
      for (let run = offsets[row]; run < offsets[row + 1]; run += 2) {
        const start = bounds[run];
        const end = bounds[run + 1];
        if (!repeats) for (let at = start; at < end; at++) tokens.addMatch(at, at + 1);
        else if (end - start >= minLength) tokens.addMatch(start, end);
      }
    };
  };
}

function tokenize(column: TextColumn, addMatches: RowMatcher, options: Options): ListColumn<TextColumn> {
  const tokens = new TokenCollector(column.bytes, options);
  const offsets = new Int32Array(column.length + 1);
  for (let row = 0; row < column.length; row++) {
    if (!isNull(column, row)) {
      tokens.startRow(column.starts[row]);
      addMatches(row, tokens);
      tokens.endRow(column.ends[row]);
    }
    offsets[row + 1] = tokens.count;
  }
  const { starts, ends, count } = tokens;
  return listColumn(offsets, textColumn(column.bytes, starts.subarray(0, count), ends.subarray(0, count)));
}

export function regexSplitter(options: Options & { pattern: string }): (column: TextColumn) => ListColumn<TextColumn> {
  const { regex, run } = translateJavaRegex(options.pattern);
  const findMatches = regexMatcher(regex);
  const matcherOf = run ? runMatcher(run, findMatches) : (column: TextColumn) => matchRows(column, findMatches);
  return (column) => tokenize(column, matcherOf(column), options);
}

export const regexTokenizer = defineColumnStage({
  name: 'RegexTokenizer',
  summary: 'Split text at the matches of a Java pattern, or take the matches as the tokens.',
  example: {
    data: 'text\n"Wheat, rye; oats"\nBarley',
    params: { inputCol: 'text', outputCol: 'words', pattern: '\\W+' },
  },
  accepts: ['text'],
  params: {
    pattern: withDefault(text, '\\s+', "A regular expression in Java's syntax."),
    gaps: withDefault(boolean, true, 'The pattern matches what lies between tokens. If false, it matches the tokens.'),
    minTokenLength: withDefault(int({ min: 0 }), 1, 'Shorter tokens are left out.'),
    toLowercase: withDefault(boolean, true, 'Put the text in lower case before matching.'),
  },

  check({ pattern }) {
    translateJavaRegex(pattern);
  },

  schema: () => ({ type: 'array<string>' }),

  transform({ params }) {
    const split = regexSplitter(params);
    return (column) => split(params.toLowercase ? lowerCase(column) : column);
  },
});
