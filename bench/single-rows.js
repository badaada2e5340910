// Usage: node bench/single-rows.js MODEL ROWS.json SECONDS
// Times the library's transformRow. Prints the microseconds of a row, and the first row's features.
import { readFileSync } from 'node:fs';
import { loadModel } from 'featmill';

const [modelPath, rowsPath, seconds] = process.argv.slice(2);
const rows = JSON.parse(readFileSync(rowsPath, 'utf8'));
const model = await loadModel(modelPath, { select: ['features'] });

async function microsPerRow() {
  const start = performance.now();
  for (const row of rows) await model.transformRow(row);
  return (1000 * (performance.now() - start)) / rows.length;
}

const times = [];
for (const end = performance.now() + 1000 * seconds; performance.now() < end; ) times.push(await microsPerRow());
const { features } = await model.transformRow(rows[0]);
const median = times.sort((a, b) => a - b)[times.length >> 1];
console.log(JSON.stringify({ micros: median, indices: [...features.indices], values: [...features.values] }));
