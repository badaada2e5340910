// How often `compare` fails two random samples of one table. Each argument is a CSV file with one line for each row.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ExitStatus } from '../src/cli/exit-status.ts';
import { runCommand } from '../src/cli/program.ts';
import { SeededRandom } from '../src/math/seeded-random.ts';

const PAIRS = 200;
const [FEWEST_ROWS, MOST_ROWS] = [10, 100_000];
const MAX_FAILED_SHARE = 0.02;

const random = new SeededRandom(1n);
const folder = mkdtempSync(join(tmpdir(), 'featmill-bench-'));
const [before, now, report] = ['before.csv', 'now.csv', 'report.json'].map((name) => join(folder, name));

/** Evenly spread on a logarithmic scale. */
function sampleSize(available: number): number {
  const most = Math.min(MOST_ROWS, available / 2);
  return Math.floor(FEWEST_ROWS * (most / FEWEST_ROWS) ** random.nextDouble());
}

function shuffleHead(lines: string[], count: number): void {
  for (let at = 0; at < count; at++) {
    const other = at + Math.floor(random.nextDouble() * (lines.length - at));
    [lines[at], lines[other]] = [lines[other], lines[at]];
  }
}

for (const path of process.argv.slice(2)) {
  const [header, ...lines] = readFileSync(path, 'utf8').trimEnd().split('\n');
  let failed = 0;
  for (let pair = 0; pair < PAIRS; pair++) {
    const [rowsBefore, rowsNow] = [sampleSize(lines.length), sampleSize(lines.length)];
    shuffleHead(lines, rowsBefore + rowsNow);
    writeFileSync(before, [header, ...lines.slice(0, rowsBefore), ''].join('\n'));
    writeFileSync(now, [header, ...lines.slice(rowsBefore, rowsBefore + rowsNow), ''].join('\n'));
    try {
      await runCommand(['compare', before, now, '--report', report, '--threads', '1', '--quiet']);
    } catch (error) {
      if (!(error instanceof ExitStatus)) throw error;
      failed++;
      const [{ column, message }] = JSON.parse(readFileSync(report, 'utf8')).problems;
      console.error(`  ${rowsBefore} against ${rowsNow} rows: ${column}: ${message}`);
    }
  }
  console.error(`${path}: ${failed} of ${PAIRS} pairs failed`);
  if (failed > MAX_FAILED_SHARE * PAIRS) process.exitCode = 1;
}
rmSync(folder, { recursive: true });
