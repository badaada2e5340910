// Floats that would not fit in --memory are read again for each pass, in place of a cache.
import { utimesSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Environment } from '../../src/engine/environment.ts';
import { RunInput } from '../../src/engine/input.ts';
import { loadSpecOrModel } from '../../src/engine/load.ts';
import { Run } from '../../src/engine/run.ts';
import { folderWith, seededRandom } from '../helpers.ts';

const SPEC = {
  stages: [
    { type: 'Imputer', inputCols: ['x*'] },
    { type: 'StandardScaler', inputCols: ['x*'], withMean: true },
    { type: 'TargetEncoder', inputCol: 'shop', labelCol: 'x0', targetType: 'continuous', folds: 3 },
  ],
};

/** Two parts, the first of a length that is no multiple of the folds. */
function folderWithParts() {
  const random = seededRandom(4);
  const rowAt = (row) => [row % 7, ...Array.from({ length: 8 }, () => (random() < 0.05 ? '' : random()))].join();
  const table = (rows) =>
    `shop,x0,x1,x2,x3,x4,x5,x6,x7\n${Array.from({ length: rows }, (_, row) => rowAt(row)).join('\n')}\n`;
  const folder = folderWith({ 'spec.yaml': SPEC, 'a.csv': table(20_000), 'b.csv': table(500) });
  for (const name of ['a', 'b'])
    folder.output(`transform binarizer ${name}.csv --input-col x0 --output-col y --select shop,x* -o ${name}.parquet`);
  return folder;
}

async function fitted(folder, memoryBytes) {
  const environment = new Environment(1, memoryBytes, { notify() {}, progress() {} });
  const input = await RunInput.open({ paths: [folder.path('a.parquet')], settings: {} }, environment);
  const { chunks } = input.source;
  let readings = 0;
  input.source.chunks = (eager) => {
    readings++;
    return chunks(eager);
  };
  const run = await Run.open((await loadSpecOrModel(folder.path('spec.yaml'))).pipeline, input, environment);
  await run.fit({ wanted: new Set(['x0']) });
  return { run, readings };
}

test('the input is read again only if the cache would spill', async () => {
  const folder = folderWithParts();
  expect([(await fitted(folder, 2 ** 20)).readings, (await fitted(folder, 2 ** 24)).readings]).toEqual([3, 1]);
});

test('the output and the model are the same either way', () => {
  const folder = folderWithParts();
  const resultOf = (words, input = '') => {
    folder.output(`pipeline run spec.yaml ${words} -o out.parquet --model model.json`, { input });
    return [folder.bytes('out.parquet').toString('base64'), folder.read('model.json')];
  };
  expect(resultOf('a.parquet b.parquet --memory 1M')).toEqual(resultOf('a.parquet b.parquet'));
  expect(resultOf('- --from parquet --memory 1M', folder.bytes('a.parquet'))).toEqual(resultOf('a.parquet'));
});

test('a file that changes between passes is refused', async () => {
  const folder = folderWithParts();
  const { run } = await fitted(folder, 2 ** 20);
  utimesSync(folder.path('a.parquet'), 1, 1);
  await expect(run.batches(new Set(['x0'])).next()).rejects.toThrow('the file changed while it was read');
});
