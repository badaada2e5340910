// Models of the first release saw a statement's decimals as doubles, and must still give what they gave.
import { expect, test } from 'vitest';
import { featmillHere, folderWith, jsonLines } from '../helpers.ts';

async function resultOf(type, stage, editModel = (model) => model) {
  const statement = `SELECT CAST(x AS ${type}) AS d FROM __THIS__`;
  const { path, read } = folderWith({
    'spec.yaml': JSON.stringify({ stages: [{ type: 'SQLTransformer', statement }, stage] }),
    'in.csv': 'x\n1.5\n100000000\n2.25\n1.5\n',
  });
  await featmillHere('fit', path('spec.yaml'), path('in.csv'), '-o', path('model.json'));
  const edited = folderWith({ 'model.json': editModel(read('model.json')) });
  await featmillHere('transform', edited.path('model.json'), path('in.csv'), '-o', path('out.jsonl'));
  return jsonLines(read('out.jsonl')).map(({ o }) => o);
}

/** The model that was fitted on doubles, with the statement that makes decimals. */
const withDecimals = (model) => model.replace('AS DOUBLE', 'AS DECIMAL(12,2)');

test.each([
  { type: 'StringIndexer', inputCol: 'd', outputCol: 'o', stringOrderType: 'alphabetAsc' },
  { type: 'FeatureHasher', inputCols: ['d'], categoricalCols: ['d'], outputCol: 'o' },
])('$type keeps the labels that it was fitted with', async (stage) => {
  const ofDoubles = await resultOf('DOUBLE', stage);
  expect(await resultOf('DOUBLE', stage, withDecimals)).toEqual(ofDoubles);
  expect(await resultOf('DECIMAL(12,2)', stage)).not.toEqual(ofDoubles);
});
