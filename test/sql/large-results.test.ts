// Statements whose result is many times as large as their input.
import { expect, test } from 'vitest';
import { ResultTooLargeError } from '../../src/table/result-size.ts';
import { featmillHere, folderWith } from '../helpers.ts';
import { batchOf, plan } from './support.ts';

const schema = [
  { name: 'id', type: 'int' },
  { name: 'text', type: 'string' },
];
const table = (rows, text = 'a') =>
  batchOf(
    schema,
    Array.from({ length: rows }, (_, id) => [id, text]),
  );
const namesOf = ({ fields }) => new Set(fields.map(({ name }) => name));

async function runOn(statement, batch) {
  const planned = plan(statement, { schema });
  return (await planned.run.eachBatch(namesOf(planned))).transform(batch);
}

test.each([
  ['SELECT explode(sequence(1, 2000)) FROM __THIS__', 'a'],
  ['SELECT posexplode_outer(sequence(1, 2000)) FROM __THIS__', 'a'],
  ['SELECT sequence(1, 2000) AS list FROM __THIS__', 'a'],
  ['SELECT repeat(text, 10000) AS long FROM __THIS__', 'a'],
  ["SELECT text, word FROM __THIS__ LATERAL VIEW explode(split(text, ' ')) words AS word", 'word '.repeat(40)],
  ['SELECT explode(sequence(1, if(id IN (1, 2), 400000, 1))) FROM __THIS__', 'a'],
])('%s asks for a shorter batch', async (statement, text) => {
  await expect(runOn(statement, table(10_000, text))).rejects.toThrow(ResultTooLargeError);
});

test('a modest result stays one batch, and so does that of a single row', async () => {
  expect((await runOn('SELECT explode(sequence(1, 20)) FROM __THIS__', table(1000))).length).toBe(20_000);
  expect((await runOn('SELECT explode(sequence(1, 800000)) FROM __THIS__', table(1))).length).toBe(800_000);
});

test('long texts come back from a whole-table statement in short batches', async () => {
  const planned = plan('SELECT repeat(text, 5000) AS long FROM __THIS__ ORDER BY id', { schema });
  const resources = { threads: 1, memoryBytes: 2 ** 30, tempFolder: () => folderWith().dir };
  const lengths = [];
  for await (const batch of planned.run.wholeTable([table(6000)], namesOf(planned), resources)) {
    lengths.push(batch.length);
  }
  expect(lengths).toEqual([4096, 1904]);
});

const IDS = Array.from({ length: 500 }, (_, id) => id);
const sql = (statement) => ({ type: 'SQLTransformer', statement });
const EXPLODE = sql('SELECT id, explode(sequence(1, 2000)) AS n FROM __THIS__');
const scale = (name) => ({ type: 'MaxAbsScaler', inputCols: [name], outputCols: ['scaled'] });

async function runStages(stages) {
  const folder = folderWith({ 'spec.json': { stages }, 'in.csv': `id\n${IDS.join('\n')}\n` });
  const [spec, input, output, report] = ['spec.json', 'in.csv', 'out.csv', 'report.json'].map(folder.path);
  await featmillHere('pipeline', 'run', spec, input, '-o', output, '--report', report, '--threads', '1');
  return { lines: folder.read('out.csv').trim().split('\n').slice(1), report: JSON.parse(folder.read('report.json')) };
}

test.each([
  ['before a fit', [EXPLODE, scale('n')], () => 0.5],
  ['after a fit', [scale('id'), sql('SELECT *, explode(sequence(1, 2000)) AS n FROM __THIS__')], (id) => id / 499],
])('sliced %s, every row comes once and in order', async (_, stages, scaledOf) => {
  const { lines, report } = await runStages([...stages, sql('SELECT id, scaled FROM __THIS__ WHERE n = 1000')]);
  expect(lines.map((line) => Number(line.split(',')[0]))).toEqual(IDS);
  for (const id of IDS) expect(Number(lines[id].split(',')[1])).toBeCloseTo(scaledOf(id), 14);
  expect(report.rowsIn).toBe(500);
});

test('an error in a slice names the first bad line', async () => {
  const stages = [sql('SELECT explode(sequence(1, 2000)) AS n, 1 / ((id - 333) * (id - 375)) AS q FROM __THIS__')];
  await expect(runStages(stages)).rejects.toThrow(/in\.csv:335: stage 1/);
});
