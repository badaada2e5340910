// Reads every file of apache/parquet-testing's data folder, and holds it to the folder's rows.json.
// Usage: node scripts/check-parquet-testing.js FOLDER
import { deepStrictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const COMMAND = fileURLToPath(new URL('../bin/featmill.js', import.meta.url));
const [folder] = process.argv.slice(2);
if (!folder) {
  console.error('usage: node scripts/check-parquet-testing.js FOLDER');
  process.exit(2);
}

const files = Object.entries(JSON.parse(readFileSync(join(folder, 'rows.json'), 'utf8')));
let agreeing = 0;
for (const [name, expected] of files) {
  try {
    const output = execFileSync(process.execPath, [COMMAND, 'inspect', join(folder, name), '--json'], {
      stdio: 'pipe',
    });
    const { rows, columns } = JSON.parse(output);
    deepStrictEqual({ rows, columns: columns.map((column) => column.name) }, expected);
    agreeing++;
  } catch (error) {
    console.log(`${name}: ${error.message}`);
  }
}
console.log(`${agreeing} of ${files.length} files agree`);
process.exitCode = agreeing === files.length ? 0 : 1;
