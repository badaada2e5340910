// Reads every file of apache/parquet-testing's data folder, and holds it to the folder's rows.json.
// Usage: node scripts/check-parquet-testing.js FOLDER
import { deepStrictEqual } from 'node:assert';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { featmill, scratchFolder } from './run-featmill.js';

const [folder] = process.argv.slice(2);
if (!folder) {
  console.error('usage: node scripts/check-parquet-testing.js FOLDER');
  process.exit(2);
}

const spec = join(scratchFolder(), 'copy.yaml');
writeFileSync(spec, 'stages: []');

const files = Object.entries(JSON.parse(readFileSync(join(folder, 'rows.json'), 'utf8')));
let agreeing = 0;
for (const [name, expected] of files) {
  try {
    const [columns, ...rows] = parse(featmill(['transform', spec, join(folder, name), '--to', 'csv']));
    deepStrictEqual({ rows: rows.length, columns }, expected);
    agreeing++;
  } catch (error) {
    console.log(`${name}: ${error.message}`);
  }
}
console.log(`${agreeing} of ${files.length} files agree`);
process.exitCode = agreeing === files.length ? 0 : 1;
