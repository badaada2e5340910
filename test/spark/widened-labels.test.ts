// A model that was fitted on whole numbers or floats may meet doubles, which Spark spells otherwise as labels.
import { expect, test } from 'vitest';
import { loadModel } from '../../src/engine/load.ts';
import { bindSteps } from '../../src/pipeline/steps.ts';
import { Rewriter } from '../../src/spark/rewrite/rewriter.ts';
import { featmillHere, folderWith } from '../helpers.ts';
import { query } from '../sql/support.ts';

async function stagesForDoubles(stage, fittedType) {
  const { path } = folderWith({ 'spec.yaml': { stages: [stage] }, 'in.csv': 'x\n3\n3\n4\n' });
  await featmillHere('fit', path('spec.yaml'), path('in.csv'), '--types', `x=${fittedType}`, '-o', path('m.json'));
  const { stages } = await loadModel(path('m.json'));
  const schema = [{ name: 'x', type: 'double', source: { labelType: fittedType } }];
  return new Rewriter(schema).stagesFor(await bindSteps(stages, schema, (error) => error));
}

test.each([
  ['int', {}, ['3', '4', '0.10000000149011612']],
  ['int', { minCount: 2 }, ['3', '__unknown', '0.10000000149011612']],
  ['float', {}, ['3.0', '4.0', '0.1']],
  ['float', { minCount: 2 }, ['3.0', '__unknown', '0.1']],
])('StringIndexer, fitted on %s with %j, is given the labels that it knows', async (type, params, labels) => {
  const indexer = { type: 'StringIndexer', inputCol: 'x', outputCol: 'i', ...params };
  const [preparing] = await stagesForDoubles(indexer, type);
  const rows = await query(preparing.params.statement, [{ name: 'x', type: 'double' }], [[3], [4], [Math.fround(0.1)]]);
  expect(rows.map(([, label]) => label)).toEqual(labels);
});

test.each([
  { type: 'FeatureHasher', inputCols: ['x'], categoricalCols: ['x'], outputCol: 'h' },
  { type: 'RFormula', formula: 'x ~ x', forceIndexLabel: true },
])('$type, which no temporary column can serve, is refused', async (stage) => {
  await expect(stagesForDoubles(stage, 'int')).rejects.toThrow(/"x" is a double.*its int labels/);
});
