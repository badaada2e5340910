// Spark's string functions that DuckDB lacks or answers otherwise. Positions count code points, from 1.
import { DataError, quote } from '../../errors.ts';

const MAX_RESULT_LENGTH = 2 ** 27;

export function checkResultLength(length: number): void {
  if (length > MAX_RESULT_LENGTH) throw new DataError(`a value of length ${length} is too long`);
}

export function substring(text: string, position: number, length: number): string {
  const characters = [...text];
  const start = position < 0 ? characters.length + position : Math.max(position - 1, 0);
  return characters.slice(Math.max(start, 0), Math.max(start + length, 0)).join('');
}

export function pad(text: string, length: number, filler: string, side: 'left' | 'right'): string {
  checkResultLength(length);
  const [characters, fill] = [[...text], [...filler]];
  const missing = length - characters.length;
  if (missing <= 0 || filler === '') return characters.slice(0, Math.max(length, 0)).join('');
  const padding = filler.repeat(Math.floor(missing / fill.length)) + fill.slice(0, missing % fill.length).join('');
  return side === 'left' ? padding + text : text + padding;
}

/** The position of `part` in `text`, or 0 if it is not there. */
export function locate(part: string, text: string, from: number): number {
  if (from < 1) return 0;
  if (part === '') return 1;
  const found = text.indexOf(part, substring(text, 1, from - 1).length);
  return found < 0 ? 0 : [...text.slice(0, found)].length + 1;
}

/** What comes before the delimiter's `count`th place, or after it when counting from the end. */
export function substringIndex(text: string, delimiter: string, count: number): string {
  if (delimiter === '' || count === 0) return '';
  let found = count > 0 ? -1 : text.length;
  for (let left = Math.abs(count); left > 0; left--) {
    if (count > 0) found = text.indexOf(delimiter, found + 1);
    else found = found === 0 ? -1 : text.lastIndexOf(delimiter, found - 1);
    if (found < 0) return text;
  }
  return count > 0 ? text.slice(0, found) : text.slice(found + delimiter.length);
}

export function splitPart(text: string, delimiter: string, position: number): string {
  if (position === 0) throw new DataError('split_part has no part 0', 'the first part is 1, and the last is -1');
  const parts = delimiter === '' ? [text] : text.split(delimiter);
  return parts.at(position > 0 ? position - 1 : position) ?? '';
}

export function translate(text: string, from: string, to: string): string {
  const [sources, targets] = [[...from], [...to]];
  let result = '';
  for (const character of text) {
    const at = sources.indexOf(character);
    result += at < 0 ? character : (targets[at] ?? '');
  }
  return result;
}

/** The letters whose title case is not their upper case. */
const TITLE_CASES = new Map(Object.entries({ ǆ: 'ǅ', ǉ: 'ǈ', ǌ: 'ǋ', ǳ: 'ǲ' }));

function titleCase(letter: string): string {
  const [first, ...rest] = letter.toUpperCase();
  return TITLE_CASES.get(letter.toLowerCase()) ?? first + rest.join('').toLowerCase();
}

/** Only a space starts a word. */
export function initcap(text: string): string {
  return text.replace(
    /([^ ])[^ ]*/gu,
    (word, first: string) => titleCase(first) + word.toLowerCase().slice(first.toLowerCase().length),
  );
}

export function overlay(text: string, replacement: string, position: number, length: number): string {
  const replaced = length >= 0 ? length : [...replacement].length;
  return substring(text, 1, position - 1) + replacement + substring(text, position + replaced, 2 ** 31);
}

/** By code points. fastest-levenshtein counts a character such as 😀 as two. */
export function levenshtein(a: string, b: string): number {
  const [first, second] = [[...a], [...b]];
  const row = Array.from({ length: second.length + 1 }, (_, at) => at);
  for (const [line, character] of first.entries()) {
    let diagonal = row[0];
    row[0] = line + 1;
    for (let at = 1; at <= second.length; at++) {
      const substitution = diagonal + (character === second[at - 1] ? 0 : 1);
      diagonal = row[at];
      row[at] = Math.min(substitution, row[at] + 1, row[at - 1] + 1);
    }
  }
  return row[second.length];
}

/** The Soundex digit of each letter from A to Z. H and W have 7: they do not separate two equal sounds. */
const SOUNDEX_CODES = '01230127022455012623017202';

export function soundex(text: string): string {
  if (!/^[a-z]/i.test(text)) return text;
  const soundOf = (character: string): string =>
    /[a-z]/i.test(character) ? SOUNDEX_CODES[(character.charCodeAt(0) & 31) - 1] : '0';
  let code = text[0].toUpperCase();
  let last = soundOf(code);
  for (const character of text.slice(1)) {
    const sound = soundOf(character);
    if (sound === '7') continue;
    if (sound !== '0' && sound !== last) code += sound;
    last = sound;
  }
  return code.padEnd(4, '0').slice(0, 4);
}

export function elt<Text>(position: number | null, ...texts: (Text | null)[]): Text | null {
  if (position === null) return null;
  if (position < 1 || position > texts.length) {
    throw new DataError(`elt has no choice ${position}, only 1 to ${texts.length}`);
  }
  return texts[position - 1];
}

const MASKED = [/\p{Uppercase}/u, /\p{Lowercase}/u, /\p{Nd}/u, /./su];

/** The masks are for capitals, small letters, digits and all else. A null leaves its kind as it is. */
export function mask(text: string | null, ...masks: (string | null)[]): string | null {
  const maskOf = (character: string): string => masks[MASKED.findIndex((kind) => kind.test(character))] ?? character;
  return text?.replace(/./gsu, maskOf) ?? null;
}

/** Reads the leading digits as 64 bits. They are written with a sign only if `to` is negative. */
export function conv(text: string, from: number, to: number): string | null {
  const number = text.replace(/^ +| +$/g, '');
  if (number === '' || from < 2 || from > 36 || Math.abs(to) < 2 || Math.abs(to) > 36) return null;
  const isNegative = number[0] === '-';
  let size = 0n;
  for (const character of number.slice(isNegative ? 1 : 0)) {
    const digit = Number.parseInt(character, from);
    if (Number.isNaN(digit)) break;
    size = size * BigInt(from) + BigInt(digit);
    if (size >= 2n ** 64n) throw new DataError(`overflow: ${quote(text)} does not fit in 64 bits`);
  }
  const signed = BigInt.asIntN(64, size);
  const hasSignBit = signed < 0n;
  if (to > 0) {
    // What is too large to negate gives all ones.
    const negated = hasSignBit ? -1n : -size;
    const unsigned = BigInt.asUintN(64, isNegative ? negated : size);
    return unsigned.toString(to).toUpperCase();
  }
  const digits = (hasSignBit ? -signed : signed).toString(-to).toUpperCase();
  return isNegative || hasSignBit ? `-${digits}` : digits;
}

/** The characters of each string that the other has nearby, in their order. */
function commonCharacters(first: readonly string[], second: readonly string[]): string[][] {
  const reach = Math.max(Math.floor(Math.max(first.length, second.length) / 2) - 1, 0);
  const isTaken = new Uint8Array(second.length);
  const matched = first.filter((character, position) => {
    for (let at = Math.max(position - reach, 0); at <= position + reach && at < second.length; at++) {
      if (isTaken[at] === 1 || second[at] !== character) continue;
      isTaken[at] = 1;
      return true;
    }
    return false;
  });
  return [matched, second.filter((_, at) => isTaken[at] === 1)];
}

const MAX_PREFIX = 4;
const PREFIX_WEIGHT = 0.1;

/** Spark counts a character such as 😀 as two here. */
export function jaroWinkler(a: string, b: string): number {
  if (a === b) return 1;
  const [first, second] = [a.split(''), b.split('')].sort((x, y) => x.length - y.length);
  const [ofFirst, ofSecond] = commonCharacters(first, second);
  const matches = ofFirst.length;
  if (matches === 0) return 0;
  const transpositions = ofFirst.filter((character, at) => character !== ofSecond[at]).length / 2;
  const jaro = (matches / first.length + matches / second.length + (matches - transpositions) / matches) / 3;
  let prefix = 0;
  while (prefix < Math.min(MAX_PREFIX, first.length) && first[prefix] === second[prefix]) prefix++;
  return jaro + PREFIX_WEIGHT * prefix * (1 - jaro);
}

export function passesLuhn(text: string): boolean {
  if (!/^\d+$/.test(text)) return false;
  let sum = 0;
  for (const [fromEnd, digit] of [...text].reverse().entries()) {
    const weighted = Number(digit) * (1 + (fromEnd % 2));
    sum += weighted > 9 ? weighted - 9 : weighted;
  }
  return sum % 10 === 0;
}
