// Text in any encoding, as UTF-8 with no byte-order mark.
import { isUtf8 } from 'node:buffer';
import { DataError, Misfit, quote, UsageError } from '../../errors.ts';
import { asBuffer } from '../../table/text.ts';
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
  ['\x28\xb5\x2f\xfd', 'compressed with zstd', 'pipe it through zstd -dc'],
  ['\xfd7zXZ', 'compressed with xz', 'pipe it through xz -dc'],
  ['BZh91AY', 'compressed with bzip2', 'pipe it through bzip2 -dc'],
];

const SNIFFED_BYTES = 4096;
/** The share of control bytes that text may have. Random bytes have 8%. */
const MOST_CONTROLS = 0.03;
/** Two to four bytes that make one character of UTF-8, seen as Latin-1. */
const UTF_8_SEQUENCE = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;

function latin1(bytes: Uint8Array): string {
  return asBuffer(bytes).toString('latin1');
}

/** Mostly Latin text in UTF-16 has a zero in every other byte. */
function unmarkedUtf16(start: string): string | undefined {
  const zeros = [0, 0];
  for (let at = 0; at < start.length; at++) {
    if (start[at] === '\0') zeros[at % 2]++;
  }
  const isLopsided = Math.max(...zeros) > start.length / 4 && Math.min(...zeros) < start.length / 50;
  if (!isLopsided) return undefined;
  return zeros[1] > zeros[0] ? 'utf-16le' : 'utf-16be';
}

/** Bytes that are not UTF-8 are a code page, unless so much of them is UTF-8 that they are rather damaged. */
export function looksLikeCodePage(bytes: Uint8Array): boolean {
  if (isUtf8(bytes)) return false;
  const text = latin1(bytes);
  const sequences = text.match(UTF_8_SEQUENCE)?.length ?? 0;
  const strays = text.replace(UTF_8_SEQUENCE, '').match(/[\x80-\xff]/g)?.length ?? 0;
  return strays > 10 * sequences;
}

/** The encoding of a file that starts with `head`. Refuses a file that is not text. */
export function detectEncoding(head: Uint8Array, isWhole: boolean, given: string | undefined): string {
  const start = latin1(head.subarray(0, SNIFFED_BYTES));
  const binary = BINARY_FILES.find(([magic]) => start.startsWith(magic));
  if (binary) throw new DataError(`the file is ${binary[1]}, not text`, binary[2]);
  if (given !== undefined) return /^utf-?8(-sig)?$/i.test(given) ? UTF_8 : given;
  const found = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark))?.[1] ?? unmarkedUtf16(start);
  if (found) return found;
  const controls = head.subarray(0, SNIFFED_BYTES).filter((byte) => byte < 7 || (byte > 13 && byte < 27));
  if (start.includes('\0') && controls.length > start.length * MOST_CONTROLS) {
    throw new DataError('the file is binary, not text', 'give its format with --from, or its encoding with --encoding');
  }
  // The head may end inside a character.
  const wholeCharacters = isWhole ? head : head.subarray(0, head.findLastIndex((byte) => byte < 0x80) + 1);
  return looksLikeCodePage(wholeCharacters) ? WINDOWS_1252 : UTF_8;
}

async function* withoutMark(blocks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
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
  if (encoding === UTF_8) return yield* withoutMark(blocks);
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(encoding)) {
    throw new UsageError(`there is no encoding ${quote(encoding)}`, 'try utf-8, utf-16le, windows-1252 or shift_jis');
  }
  const decoder = iconv.getDecoder(encoding);
  const isUnicode = /^(utf|ucs)/i.test(encoding);
  const encode = (text: string): Uint8Array => {
    // A byte with no meaning in the code page goes on as one that is not UTF-8, and is refused with its line.
    const lost = isUnicode ? -1 : text.indexOf('\ufffd');
    if (lost < 0) return Buffer.from(text);
    return Buffer.concat([Buffer.from(text.slice(0, lost)), Buffer.of(0xff), Buffer.from(text.slice(lost + 1))]);
  };
  for await (const block of blocks) yield encode(decoder.write(asBuffer(block)));
  const rest = decoder.end();
  if (rest) yield encode(rest);
}

export class BadEncoding extends Misfit {}

export function requireUtf8(bytes: Uint8Array): void {
  if (isUtf8(bytes)) return;
  const mended = Buffer.from(asBuffer(bytes).toString('utf8'));
  const firstBad = bytes.findIndex((byte, at) => byte !== mended[at]);
  const line = countLineBreaks(bytes, firstBad < 0 ? bytes.length : firstBad);
  const hint = 'give the encoding, such as --encoding windows-1252, or mend the line';
  throw new BadEncoding(line, 'the line has bytes that are not text in the encoding of the rest', hint);
}
