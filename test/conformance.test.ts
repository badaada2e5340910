// Every answer that was recorded from Spark, through a fit, a saved model and a transform.
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { modelJson, viewOf } from '../src/cli/display/model.ts';
import { loadModel } from '../src/engine/load.ts';
import { FeatmillError } from '../src/errors.ts';
import { featmillHere, folderWith, jsonLines } from './helpers.ts';
import { agrees, denseOf, exactJson, isSparse, recordedCases, rowsAsJsonLines } from './support/cases.ts';

function applyCommand({ join, neighbors }, path) {
  const [model, train, rows] = ['model.json', 'train.jsonl', 'test.jsonl'].map(path);
  if (join) return ['lsh', 'join', model, train, rows, '--threshold', String(join.threshold)];
  if (!neighbors) return ['transform', model, rows];
  const { key, k } = neighbors;
  const text = isSparse(key) ? `(${key.size},[${key.indices}],[${key.values}])` : `[${key}]`;
  return ['lsh', 'neighbors', model, train, '--key', text, '-k', String(k)];
}

function expectedHeader({ types, join, stages, expect: { columns } }) {
  const inputs = Object.keys(types);
  if (join)
    return [...inputs.map((name) => `datasetA.${name}`), ...inputs.map((name) => `datasetB.${name}`), 'distCol'];
  return stages.some(({ type }) => type === 'SQLTransformer') ? columns : [...new Set([...inputs, ...columns])];
}

/** A principal component is defined only up to its sign. */
function turnLikeSpark(expected, actual, column) {
  for (const row of actual) row[column] = denseOf(row[column]);
  for (const slot of actual[0][column].keys()) {
    const agreement = actual.reduce((sum, row, at) => sum + row[column][slot] * expected[at][column][slot], 0);
    if (agreement < 0) for (const row of actual) row[column][slot] *= -1;
  }
}

function expectRows(recorded, objects) {
  const { columns, rows } = recorded.expect;
  expect(objects).toHaveLength(rows.length);
  // JavaScript lists keys such as "1" first, so the expected names go through an object too.
  const header = Object.fromEntries(expectedHeader(recorded).map((name) => [name, true]));
  if (rows.length > 0) expect(Object.keys(objects[0])).toEqual(Object.keys(header));
  const actual = objects.map((object) => columns.map((name) => object[name]));
  if (recorded.signFree) turnLikeSpark(rows, actual, columns.indexOf(recorded.signFree));
  for (const row of rows) {
    const differing = (ours) => columns.filter((_, at) => !agrees(row[at], ours[at], recorded.tolerance));
    const position = recorded.anyOrder
      ? Math.max(
          0,
          actual.findIndex((ours) => differing(ours).length === 0),
        )
      : 0;
    const [ours] = actual.splice(position, 1);
    const pick = (values) => exactJson(differing(ours).map((name) => values[columns.indexOf(name)]));
    expect(differing(ours), `ours ${pick(ours)}, Spark's ${pick(row)}`).toEqual([]);
  }
}

test.for(recordedCases().map((recorded) => [recorded.title, recorded]))('%s', async ([, recorded]) => {
  const { types, stages, train, expect: expected } = recorded;
  const { path, read } = folderWith({
    'spec.yaml': exactJson({ input: { types }, stages }),
    'train.jsonl': rowsAsJsonLines(types, train),
    'test.jsonl': rowsAsJsonLines(types, recorded.test ?? train),
  });
  const typeFlag = Object.entries(types).map((pair) => pair.join('='));
  const work = async () => {
    await featmillHere('fit', path('spec.yaml'), path('train.jsonl'), '-o', path('model.json'));
    await featmillHere(...applyCommand(recorded, path), '--types', typeFlag.join(','), '-o', path('out.jsonl'));
  };
  if ('error' in expected) {
    const refusal = await work().catch((error) => error);
    expect(refusal).toBeInstanceOf(FeatmillError);
    const word = new RegExp(`(?<!\\w)${recorded.mentions.replace(/\W/g, '\\$&')}(?!\\w)`, 'i');
    expect(`${refusal.message}\n${refusal.hint ?? ''}`).toMatch(word);
    expect(existsSync(path('out.jsonl'))).toBe(false);
    return;
  }
  await work();
  expectRows(recorded, jsonLines(read('out.jsonl')));
  if (!expected.slots) return;
  const { columns } = modelJson(await viewOf(await loadModel(path('model.json'))));
  for (const [name, slots] of Object.entries(expected.slots)) {
    expect(columns.find((column) => column.name === name)?.slots ?? null).toEqual(slots);
  }
});
