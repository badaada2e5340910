// Detects a file's format from its first lines.
import { asBuffer } from '../table/text.ts';
import { readHead } from './cells/text-file.ts';
import type { InputFile, InputFormat } from './format.ts';

const HEAD_BYTES = 2 ** 12;
const MAX_LINES = 20;
const LONGEST_SAMPLE = 2 ** 18;
const NUMBER = String.raw`[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?`;
const LABELS = new RegExp(`^${NUMBER}(?:,${NUMBER})*$`);
const PAIR = new RegExp(String.raw`^(?:0|[1-9]\d*|qid):${NUMBER}$`);
const CLOCK_TIME = /^\d\d?:[0-5]\d$/;
const STARTS_JSON = /^\s*(?:\[\s*)?\{\s*"(?:[^"\\\n]|\\.)*"\s*:/;

function isLibsvm(lines: readonly string[]): boolean {
  const rows = lines.map((line) => line.split('#')[0].trim()).filter((row) => row !== '');
  const pairs: string[] = [];
  for (const row of rows) {
    const words = row.split(/[ \t]+/);
    for (const word of LABELS.test(words[0]) ? words.slice(1) : words) pairs.push(word);
  }
  return pairs.every((pair) => PAIR.test(pair)) && !pairs.every((pair) => CLOCK_TIME.test(pair));
}

function hasColumns(lines: readonly string[], delimiter: string): boolean {
  const rows = lines.filter((line) => line !== '').map((line) => line.split(delimiter));
  const width = rows[0]?.length ?? 0;
  if (width < 2 || rows.some((cells) => cells.length !== width || cells[0] === '')) return false;
  // Prose has commas and semicolons too, with a space after them.
  return delimiter === '\t' || (rows.length > 1 && rows.every((cells) => !cells[1].startsWith(' ')));
}

/** Undefined if the lines look like no known format. */
export async function sniffFormat(file: InputFile): Promise<InputFormat | undefined> {
  const { bytes, isWhole } = await readHead(file.blocks(), HEAD_BYTES, 1);
  const text = asBuffer(bytes)
    .toString('latin1', 0, LONGEST_SAMPLE)
    .replace(/^\xef\xbb\xbf/, '');
  if (text.startsWith('PAR1\x15')) return 'parquet';
  if (STARTS_JSON.test(text)) return 'jsonl';
  const isCut = !isWhole || bytes.length > LONGEST_SAMPLE;
  const lines = text.split(/\r\n|\r|\n/);
  // A line that is cut short still shows LibSVM's pairs, up to its last space.
  const last = isCut ? (lines.pop() ?? '') : '';
  const sample = lines.slice(0, MAX_LINES);
  if (isLibsvm(sample.length > 0 ? sample : [last.slice(0, last.lastIndexOf(' '))])) return 'libsvm';
  if (hasColumns(sample, '\t')) return 'tsv';
  return [',', ';', '|'].some((delimiter) => hasColumns(sample, delimiter)) ? 'csv' : undefined;
}
