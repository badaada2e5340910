// Times the CSV scanner, the token hash and the printing of doubles against what they bypass. Usage: FILE.csv

import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import murmur from 'murmurhash3js-revisited';
import { printRows } from '../src/formats/cells/print-rows.ts';
import { detectDialect } from '../src/formats/csv/dialect.ts';
import { completeRecordsLength, scanCsv } from '../src/formats/csv/scanner.ts';
import { hashTokens } from '../src/runtime/kernels/tokens.ts';
import { numberColumn } from '../src/table/columns.ts';
import { textFromStrings } from '../src/table/text.ts';

function fastestMs(work: () => void): number {
  const times = Array.from({ length: 7 }, () => {
    const start = performance.now();
    work();
    return performance.now() - start;
  });
  return Math.min(...times);
}

const head = readFileSync(process.argv[2]).subarray(0, 2 ** 21);
const options = { types: new Map(), trainingTypes: new Map(), nulls: [] };
const dialect = detectDialect({ bytes: head, isWhole: false }, options, ',', () => {});
const chunk = head.subarray(0, completeRecordsLength(head, dialect));
const rate = (work: () => void): string => `${Math.round(chunk.length / 1000 / fastestMs(work))} MB/s`;
console.log(`CSV: ${rate(() => scanCsv(new Uint8Array(chunk), dialect))}, csv-parse ${rate(() => parse(chunk))}`);

const words = textFromStrings(chunk.toString().split(/\W+/));
const cost = (work: () => void): string => `${((1e6 * fastestMs(work)) / words.length).toFixed(1)} ns a word`;
const ours = cost(() => hashTokens(words));
const theirs = cost(() => {
  for (let at = 0; at < words.length; at++)
    murmur.x86.hash32(words.bytes.subarray(words.starts[at], words.ends[at]), 42);
});
console.log(`hash: ${ours}, murmurhash3js-revisited ${theirs}`);

const fractions = Float64Array.from({ length: 200_000 }, (_, at) => Math.sin(at));
const perValue = (work: () => void): string => `${Math.round((1e6 * fastestMs(work)) / fractions.length)} ns a value`;
const part = { form: 'double', column: numberColumn(fractions), prefix: new Uint8Array(0) } as const;
const printed = perValue(() => printRows([part], fractions.length, ','.charCodeAt(0)));
console.log(`doubles: ${printed}, JavaScript's own ${perValue(() => Buffer.from(fractions.join('\n')))}`);
