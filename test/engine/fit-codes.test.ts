// `pipeline run` indexes many labels by the codes of the fit, and `transform` by their text. Both must agree.
import { expect, test } from 'vitest';
import { folderWith, seededRandom } from '../helpers.ts';

/** Three chunks, with tens of thousands of labels in each column. */
function labelTable() {
  const random = seededRandom(1);
  const label = (count) => Math.floor(random() ** 2 * count);
  const lines = Array.from({ length: 90_000 }, () => {
    const page = random() < 0.02 ? '' : `https://example.org/pages/${label(60_000)}`;
    const price = random() < 0.01 ? 'NaN' : label(30_000) / 4;
    return `${page},user-${label(20_000)},${price},${Math.round(random())}\n`;
  });
  return `page,user,price,label\n${lines.join('')}`;
}

const CSV = labelTable();
const indexer = (params) => ({ type: 'StringIndexer', handleInvalid: 'keep', ...params });

test.each([
  ['in the first pass', [indexer({ inputCols: ['page', 'user', 'price'], minCount: 2 })]],
  [
    'after a fit, and before another',
    [
      { type: 'Imputer', inputCol: 'page', strategy: 'mode' },
      { type: 'TargetEncoder', inputCols: ['page', 'user'], labelCol: 'label' },
    ],
  ],
  [
    'after rows were dropped, when the dictionaries have labels that no row has',
    [
      indexer({ inputCol: 'page', handleInvalid: 'skip', stringOrderType: 'alphabetDesc' }),
      indexer({ inputCol: 'user' }),
      { type: 'SQLTransformer', statement: 'SELECT * FROM __THIS__ WHERE page % 3 > 0' },
      indexer({ inputCol: 'price' }),
    ],
  ],
])('labels get the same indices from a run as from its model: %s', (_name, stages) => {
  const folder = folderWith({ 'in.csv': CSV, 'spec.yaml': { stages }, 'copy.yaml': { stages: [] } });
  folder.output('transform copy.yaml in.csv -o in.parquet');
  for (const [input, flags] of [
    ['in.csv', '--threads 1'],
    ['in.parquet', '--threads 2 --memory 1M'],
  ]) {
    const direct = folder.output(`pipeline run spec.yaml ${input} --model model.json --to csv ${flags}`);
    expect(direct.length).toBeGreaterThan(500_000);
    expect(direct === folder.output(`transform model.json ${input} --to csv`)).toBe(true);
  }
});
