// Detects a text file's encoding, and converts it to UTF-8 with no byte-order mark.
import { isAscii, isUtf8 } from 'node:buffer';
import { DataError, InferenceError, quote, UsageError } from '../../errors.ts';
import { asBuffer } from '../../table/text.ts';
import type { ReadOptions } from '../format.ts';
import { countLineBreaks } from './chunks.ts';

export const UTF_8 = 'utf-8';
export const WINDOWS_1252 = 'windows-1252';

const BYTE_ORDER_MARKS: [mark: string, encoding: string][] = [
  ['\xef\xbb\xbf', UTF_8],
  ['\xff\xfe\0\0', 'utf-32le'],
  ['\0\0\xfe\xff', 'utf-32be'],
  ['\xff\xfe', 'utf-16le'],
  ['\xfe\xff', 'utf-16be'],
];

const BINARY_FILES: [magic: string, what: string, hint: string][] = [
  ['PK\x03\x04', 'a workbook or a zip archive', 'save the sheet as CSV, or unpack the archive'],
  ['\xd0\xcf\x11\xe0', 'an Excel workbook', 'save the sheet as CSV'],
  ['PAR1\x15', 'Parquet', 'give --from parquet'],
  ['%PDF-', 'a PDF', 'export the table as CSV'],
];

const UTF_8_NAMES = /^utf-?8(-sig)?$/i;
const SNIFFED_BYTES = 4096;
/** The share of control bytes that text may have. Random bytes have 8%. */
const MAX_CONTROLS = 0.03;
/** Two to four bytes that make one character of UTF-8, seen as Latin-1. */
const UTF_8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;

function latin1(bytes: Uint8Array): string {
  return asBuffer(bytes).toString('latin1');
}

/** Mostly Latin text in UTF-16 has a zero in every other byte. */
function detectUtf16WithoutBom(start: string): string | undefined {
  if (!start.includes('\0')) return undefined;
  const zeros = [0, 0];
  for (let at = 0; at < start.length; at++) {
    if (start[at] === '\0') zeros[at % 2]++;
  }
  const isLopsided = Math.max(...zeros) > start.length / 4 && Math.min(...zeros) < start.length / 50;
  if (!isLopsided) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

/** Whether the bytes are a single-byte encoding, rather than UTF-8 with a few damaged sequences. */
export function looksLikeCodePage(bytes: Uint8Array): boolean {
  if (isUtf8(bytes)) return false;
  const text = latin1(bytes);
  const sequences = text.match(UTF_8_SEQUENCE)?.length ?? 0;
  const invalidBytes = text.replace(UTF_8_SEQUENCE, '').match(/[\x80-\xff]/g)?.length ?? 0;
  return invalidBytes > 10 * sequences;
}

function countControls(bytes: Uint8Array): number {
  return bytes.filter((byte) => byte < 7 || (byte > 13 && byte < 27)).length;
}

/** The encoding of a file that starts with `head`. Refuses a file that is not text. */
export function detectEncoding(head: Uint8Array, isWhole: boolean, given: string | undefined): string {
  const start = latin1(head.subarray(0, SNIFFED_BYTES));
  const binary = BINARY_FILES.find(([magic]) => start.startsWith(magic));
  if (binary) throw new DataError(`the file is ${binary[1]}, not text`, binary[2]);
  if (given !== undefined) return UTF_8_NAMES.test(given) ? UTF_8 : given;
  const found = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark))?.[1] ?? detectUtf16WithoutBom(start);
  if (found) return found;
  if (start.includes('\0') && countControls(head.subarray(0, SNIFFED_BYTES)) > start.length * MAX_CONTROLS) {
    throw new DataError('the file is binary, not text', 'give its format with --from, or its encoding with --encoding');
  }
  return looksLikeCodePage(wholeCharacters(head, isWhole)) ? WINDOWS_1252 : UTF_8;
}

/** Trims a multi-byte character that the end of the sample may have cut. */
function wholeCharacters(head: Uint8Array, isWhole: boolean): Uint8Array {
  return isWhole ? head : head.subarray(0, head.findLastIndex((byte) => byte < 0x80) + 1);
}

export interface EncodingChoice {
  readonly encoding: string;
  readonly fallbackEncoding?: string;
}

/** A flag comes first, then a byte-order mark or valid UTF-8, then the model, then a guess. */
export function chooseEncoding(head: Uint8Array, isWhole: boolean, options: ReadOptions): EncodingChoice {
  const trainingEncoding = options.encoding === undefined ? options.trainingDialect?.encoding : undefined;
  const isWide = /^(utf|ucs)/i.test(trainingEncoding ?? '');
  const hasBom = BYTE_ORDER_MARKS.some(([mark]) => latin1(head.subarray(0, mark.length)) === mark);
  const isAmbiguousWide =
    isWide && !hasBom && head.includes(0) && !detectUtf16WithoutBom(latin1(head.subarray(0, SNIFFED_BYTES)));
  const encoding = detectEncoding(head, isWhole, isAmbiguousWide ? trainingEncoding : options.encoding);
  if (trainingEncoding === undefined || isWide) {
    const isGuess = encoding === WINDOWS_1252 && options.encoding === undefined;
    return { encoding: isGuess && options.encodingErrors === 'replace' ? UTF_8 : encoding };
  }
  if (hasBom || (encoding !== UTF_8 && encoding !== WINDOWS_1252)) return { encoding };
  if (isAscii(head)) return { encoding: UTF_8, fallbackEncoding: trainingEncoding };
  return { encoding: isUtf8(wholeCharacters(head, isWhole)) ? UTF_8 : trainingEncoding };
}

/** A model saves the encoding only if the user gave it, and it is not UTF-8. */
export function encodingToSave({ encoding }: ReadOptions): string | undefined {
  return encoding === undefined || UTF_8_NAMES.test(encoding) ? undefined : encoding;
}

async function* withoutBom(blocks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const [mark] = BYTE_ORDER_MARKS[0];
  let start: Uint8Array | undefined = new Uint8Array(0);
  for await (const block of blocks) {
    if (start === undefined) {
      yield block;
      continue;
    }
    start = Buffer.concat([start, block]);
    const text = latin1(start.subarray(0, mark.length));
    if (text.length < mark.length && mark.startsWith(text)) continue;
    yield text === mark ? start.subarray(mark.length) : start;
    start = undefined;
  }
  if (start?.length) yield start;
}

export async function* asUtf8(blocks: AsyncIterable<Uint8Array>, encoding: string): AsyncGenerator<Uint8Array> {
  if (encoding === UTF_8) return yield* withoutBom(blocks);
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(encoding)) {
    throw new UsageError(`there is no encoding ${quote(encoding)}`, 'try utf-8, utf-16le, windows-1252 or shift_jis');
  }
  const decoder = iconv.getDecoder(encoding);
  const isUnicode = /^(utf|ucs)/i.test(encoding);
  const encode = (text: string): Uint8Array => {
    // A byte that the code page does not define becomes invalid UTF-8, so that it is later reported with its line.
    if (isUnicode || !text.includes('\ufffd')) return Buffer.from(text);
    const parts = text.split('\ufffd').flatMap((part) => [Buffer.of(0xff), Buffer.from(part)]);
    return Buffer.concat(parts.slice(1));
  };
  for await (const block of blocks) yield encode(decoder.write(asBuffer(block)));
  const rest = decoder.end();
  if (rest) yield encode(rest);
}

/** Decodes as UTF-8 if the first non-ASCII bytes are valid UTF-8, and otherwise as `fallback`. */
export async function* decodeWithFallback(
  blocks: AsyncIterable<Uint8Array>,
  fallback: string,
): AsyncGenerator<Uint8Array> {
  const iterator = blocks[Symbol.asyncIterator]();
  const rest = { [Symbol.asyncIterator]: () => ({ next: () => iterator.next() }) };
  try {
    let sample: Uint8Array = new Uint8Array(0);
    let hasEnded = true;
    let isIdle = false;
    for await (const block of rest) {
      if (sample.length === 0 && isAscii(block)) {
        yield block;
        continue;
      }
      sample = Buffer.concat([sample, block]);
      const decisive = sample.length - sample.findIndex((byte) => byte >= 0x80);
      isIdle = block.length === 0;
      hasEnded = decisive < SNIFFED_BYTES && !isIdle;
      if (!hasEnded) break;
    }
    async function* fromSample(): AsyncGenerator<Uint8Array> {
      if (sample.length > 0) yield sample;
      if (isIdle) yield new Uint8Array(0);
      yield* rest;
    }
    const start = sample.findIndex((byte) => byte >= 0x80);
    const decisive = sample.subarray(start, start + SNIFFED_BYTES);
    const isValid = isUtf8(wholeCharacters(decisive, hasEnded));
    yield* isValid ? fromSample() : asUtf8(fromSample(), fallback);
  } finally {
    await iterator.return?.();
  }
}

const REPLACEMENT_CHARACTER = Buffer.from('\ufffd');

function countReplacementCharacters(text: Buffer): number {
  let count = 0;
  for (let at = text.indexOf(REPLACEMENT_CHARACTER); at >= 0; at = text.indexOf(REPLACEMENT_CHARACTER, at + 1)) count++;
  return count;
}

/** The text with U+FFFD for each sequence of bytes that is not UTF-8, and how many those were. */
export function replaceInvalidBytes(bytes: Uint8Array): { bytes: Uint8Array; count: number } {
  if (isUtf8(bytes)) return { bytes, count: 0 };
  const valid = new TextEncoder().encode(asBuffer(bytes).toString('utf8'));
  const count = countReplacementCharacters(asBuffer(valid)) - countReplacementCharacters(asBuffer(bytes));
  return { bytes: valid, count };
}

export class EncodingError extends InferenceError {}

export function requireUtf8(bytes: Uint8Array): void {
  if (isUtf8(bytes)) return;
  const repaired = Buffer.from(asBuffer(bytes).toString('utf8'));
  const firstBad = bytes.findIndex((byte, at) => byte !== repaired[at]);
  const line = countLineBreaks(bytes, firstBad < 0 ? bytes.length : firstBad);
  const hint = 'fix the line, give the encoding (as in --encoding windows-1252), or give --encoding-errors replace';
  throw new EncodingError(line, 'the line has bytes that are not text in the encoding of the rest', hint);
}
