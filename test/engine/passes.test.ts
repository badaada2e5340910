import { expect, test } from 'vitest';
import { Environment } from '../../src/engine/environment.ts';
import { RunInput } from '../../src/engine/input.ts';
import { loadSpecOrModel } from '../../src/engine/load.ts';
import { Run } from '../../src/engine/run.ts';
import { folderWith } from '../helpers.ts';

/** Fits the stages, and tells how many passes that took, how often the file was read, and which columns were decoded. */
async function costOf(...stages) {
  const { path } = folderWith({ 'spec.yaml': { stages }, 'in.csv': 'a,b,c,unused\n1,2,x,0\n3,,y,0\n' });
  let passes = 0;
  let readings = 0;
  const environment = new Environment(1, 2 ** 20, { notify() {}, progress: ({ pass }) => (passes = pass) });
  const input = await RunInput.open({ paths: [path('in.csv')], settings: {} }, environment);
  const { chunks } = input.source;
  input.source.chunks = (eager) => {
    readings++;
    return chunks(eager);
  };
  const run = await Run.open((await loadSpecOrModel(path('spec.yaml'))).pipeline, input, environment);
  const decoded = run.decodePlanFor({ wanted: new Set() }).fields.map(({ name }) => name);
  await run.fit();
  return { passes, readings, decoded };
}

const imputer = { type: 'Imputer', inputCol: 'b' };
const indexer = { type: 'StringIndexer', inputCol: 'c' };

test('fits that do not depend on each other share a pass', async () => {
  const cost = await costOf(
    imputer,
    indexer,
    { type: 'OneHotEncoder', inputCol: 'c' },
    { type: 'StandardScaler', inputCol: 'a' },
  );
  expect(cost).toEqual({ passes: 1, readings: 1, decoded: ['a', 'b', 'c'] });
});

test('a fit waits for the columns that it reads, and the text is still parsed once', async () => {
  expect(await costOf(imputer, { type: 'StandardScaler', inputCol: 'b' })).toEqual({
    passes: 2,
    readings: 1,
    decoded: ['b'],
  });
});

test('a stage that drops rows is waited for by every later fit', async () => {
  expect((await costOf({ ...indexer, handleInvalid: 'skip' }, imputer)).passes).toBe(2);
});

test('a given state needs no pass', async () => {
  expect(await costOf({ ...indexer, labels: ['x', 'y'] })).toMatchObject({ passes: 0, readings: 0 });
});
