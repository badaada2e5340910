// Reads every file of apache/parquet-testing's data folder, and holds it to the folder's rows.json.
// Usage: node scripts/check-parquet-testing.js FOLDER
import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parse } from 'csv-parse/sync';

const COMMAND = fileURLToPath(new URL('../bin/featmill.js', import.meta.url));
const [folder] = process.argv.slice(2);
if (!folder) {
  console.error('usage: node scripts/check-parquet-testing.js FOLDER');
  process.exit(2);
}

const scratch = mkdtempSync(join(tmpdir(), 'featmill-check-'));
const spec = join(scratch, 'copy.yaml');
writeFileSync(spec, 'stages: []');

const files = Object.entries(JSON.parse(readFileSync(join(folder, 'rows.json'), 'utf8')));
let agreeing = 0;
for (const [name, expected] of files) {
  try {
    const words = [COMMAND, 'transform', spec, join(folder, name), '--to', 'csv'];
    const [columns, ...rows] = parse(execFileSync(process.execPath, words, { stdio: 'pipe', maxBuffer: 2 ** 30 }));
    deepStrictEqual({ rows: rows.length, columns }, expected);
    agreeing++;
  } catch (error) {
    console.log(`${name}: ${error.message}`);
  }
}
rmSync(scratch, { recursive: true });
console.log(`${agreeing} of ${files.length} files agree`);
process.exitCode = agreeing === files.length ? 0 : 1;
