import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { folderWith, seededRandom } from '../helpers.ts';

const SPEC = {
  stages: [
    { type: 'Imputer', inputCols: ['x', 'n'], strategy: 'median' },
    { type: 'Tokenizer', inputCol: 'text' },
    { type: 'StopWordsRemover', inputCol: 'text' },
    { type: 'HashingTF', inputCol: 'text', numFeatures: 64 },
    { type: 'IDF', inputCol: 'text' },
    { type: 'StringIndexer', inputCol: 'kind', handleInvalid: 'skip' },
    { type: 'OneHotEncoder', inputCol: 'kind' },
    { type: 'VectorAssembler', inputCols: ['x', 'n', 'kind', 'text'] },
    { type: 'StandardScaler', inputCol: 'features' },
  ],
  output: { select: ['id', 'features'] },
};

/** Nine megabytes, for several chunks and so for workers. No stage reads `padding`, which makes the bytes cheap. */
function table() {
  const random = seededRandom(8);
  const below = (count) => Math.floor(random() * count);
  const rows = Array.from({ length: 30_000 }, (_, id) => {
    const words = Array.from({ length: 3 }, () => `the-word-number-${below(500)}`).join(' ');
    return [
      id,
      below(20) ? random() * 1e3 : '',
      below(99),
      ['', 'a', 'b', 'c'][below(4)],
      `"${words},\nThe end"`,
      'x'.repeat(210),
    ].join();
  });
  return `id,x,n,kind,text,padding\n${rows.join('\n')}\n`;
}

const digest = (bytes) => createHash('sha256').update(bytes).digest('hex');

test.for(['parquet', 'csv.gz'])(
  'the threads, the memory and the way in change no byte of %s or of the model',
  { tags: 'slow' },
  (format) => {
    const folder = folderWith({ 'spec.yaml': SPEC, 'in.csv': table() });
    const results = ['in.csv --threads 1', 'in.csv --threads 2 --memory 1M', '- --threads 5'].map((flags) => {
      folder.output(`pipeline run spec.yaml ${flags} -o out.${format} --model model.json`, {
        input: flags.startsWith('-') ? folder.bytes('in.csv') : '',
      });
      return [digest(folder.bytes(`out.${format}`)), folder.read('model.json')];
    });
    expect(results).toEqual([results[0], results[0], results[0]]);
    const [rows, model] = results[0];
    expect(folder.output('fit spec.yaml in.csv')).toBe(model);
    folder.output(`transform model.json in.csv --select id,features -o again.${format}`);
    expect(digest(folder.bytes(`again.${format}`))).toBe(rows);
  },
);

test('a batch of wide vectors is cut into slices that keep their order and their lines', { tags: 'slow' }, () => {
  const rows = Array.from({ length: 300 }, (_, id) => `${id},w${id}`);
  const stages = [
    { type: 'VectorAssembler', inputCols: 'id' },
    { type: 'Tokenizer', inputCol: 't' },
    { type: 'HashingTF', inputCol: 't', numFeatures: 30_000 },
  ];
  const folder = folderWith({
    'spec.yaml': { stages },
    'in.csv': `id,t\n${rows.join('\n')}\n`,
    'bad.csv': `id,t\n${rows.join('\n')}\n300,w\n,w\n`,
  });
  const ids = folder
    .output('transform spec.yaml in.csv --vectors dense')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => Number.parseInt(line, 10));
  expect(ids).toEqual([...rows.keys()]);
  expect(folder.run('transform spec.yaml bad.csv --vectors dense -o out.csv').stderr).toContain('bad.csv:303:');
});
