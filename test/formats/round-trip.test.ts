import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FeatmillError } from '../../src/errors.ts';
import { featmillHere, folderWith, jsonLines, seededRandom } from '../helpers.ts';
import { denseOf, exactJson } from '../support/cases.ts';

const double = fc.double().map((value) => (Number.isFinite(value) ? value : String(value)));
const text = fc.oneof(
  fc.string({ unit: 'grapheme' }),
  fc.constantFrom('', ' a ', 'NA', '"', 'a\r\nb', '\\', '007', '[1]'),
);
const instant = fc.date({ min: new Date('1500-01-01'), max: new Date('2500-01-01'), noInvalidDate: true });
const VALUES = {
  string: text,
  boolean: fc.boolean(),
  int: fc.integer(),
  long: fc.maxSafeInteger(),
  float: fc.float({ noNaN: true, noDefaultInfinity: true }),
  double,
  date: instant.map((date) => date.toISOString().slice(0, 10)),
  timestamp: instant.map((date) => `${date.toISOString().slice(0, 19)}.000123Z`),
  'array<string>': fc.array(fc.option(text)),
  'array<double>': fc.array(double),
  'array<array<int>>': fc.array(fc.array(fc.integer())),
  vector: fc.oneof(
    fc.array(double, { minLength: 3, maxLength: 3 }),
    fc.constant({ size: 3, indices: [1], values: [2.5] }),
  ),
};
const TYPES = Object.keys(VALUES).map((type, at) => `c${at}=${type}`);
const row = fc.record(Object.fromEntries(Object.values(VALUES).map((value, at) => [`c${at}`, fc.option(value)])), {
  noNullPrototype: true,
});

/** Whether a vector is dense or sparse is free, and so is the sign of a zero that it need not store. */
const withDenseVector = (object) => ({
  ...object,
  c11: object.c11 && denseOf(object.c11).map((value) => (value === 0 ? 0 : value)),
});

test.for(['csv', 'tsv', 'jsonl', 'csv.gz', 'parquet'])(
  'every type comes back from %s as it went in',
  { tags: 'slow' },
  async (format) => {
    const { path, write, read } = folderWith({ 'spec.yaml': 'stages: []' });
    const convert = (from, to) =>
      featmillHere(
        'transform',
        path('spec.yaml'),
        path(from),
        '--types',
        TYPES.join(),
        '--keep-blank-rows',
        '-o',
        path(to),
      );
    const property = fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 20 }), async (rows) => {
      write('in.jsonl', rows.map(exactJson).join('\n'));
      await convert('in.jsonl', `middle.${format}`);
      await convert(`middle.${format}`, 'out.jsonl');
      expect(jsonLines(read('out.jsonl')).map(withDenseVector)).toEqual(rows.map(withDenseVector));
    });
    await fc.assert(property, { seed: 3, numRuns: 40 });
  },
);

const SAMPLES = {
  csv: 'id,name,when,v,s,l\n1,"a ""b""",2024-02-29,"[1.0,2.5]","(5,[0,3],[1.0,2.5])","[""a""]"\n2,é,,"[0.5,1e3]","(5,[],[])",[]\n',
  jsonl:
    '{"id":1,"t":"a\\u00e9\\n","v":[1.0,2.5],"s":{"size":5,"indices":[0,3],"values":[1.0,2.5]},"o":{"k":[null]}}\n{"id":2.5}\n',
  yaml: 'input: {types: {id: double}}\nstages:\n  - &a {type: Binarizer, inputCol: id, threshold: 1.5}\n  - <<: *a\n    outputCol: b\n',
};

test.for(Object.keys(SAMPLES))('damaged %s gives a result or a clean error', { tags: 'slow' }, async (format) => {
  const { path, write } = folderWith({ 'good.yaml': 'stages: []', 'good.csv': SAMPLES.csv });
  const random = seededRandom(4);
  const below = (count) => Math.floor(random() * count);
  const marks = Buffer.from('",\n\r[](){}:\\-.e09 \0*&');
  const outcomes = new Set();
  for (let trial = 0; trial < 400; trial++) {
    const bytes = [...Buffer.from(SAMPLES[format])];
    for (let edits = 1 + below(3); edits > 0; edits--) {
      const inserted = [[], [marks[below(marks.length)]], [below(256)]][below(3)];
      bytes.splice(below(bytes.length), below(3), ...inserted);
    }
    write(`bad.${format}`, Uint8Array.from(bytes));
    const files = format === 'yaml' ? ['bad.yaml', 'good.csv'] : ['good.yaml', `bad.${format}`];
    const error = await featmillHere('transform', ...files.map(path), '-o', path('out.parquet')).catch(
      (thrown) => thrown,
    );
    if (error) expect(error, `${error.stack}\n${Buffer.from(bytes)}`).toBeInstanceOf(FeatmillError);
    outcomes.add(error ? 'refused' : 'read');
  }
  expect(outcomes.size).toBe(2);
});

test('rows of JSON Lines that are spelt alike, or nearly, are read as JSON.parse reads them', {
  tags: 'slow',
}, async () => {
  const { path, write, read } = folderWith({ 'spec.yaml': 'stages: []' });
  const spelt = fc.constantFrom(
    '1',
    '-20.5',
    '1e3',
    '12345678901234.5',
    'null',
    ' 7',
    'true',
    'false',
    '"a"',
    '""',
    '"a\\"b"',
    '[1]',
    `"${'é'.repeat(20)}"`,
  );
  const usual = fc.tuple(spelt, spelt).map(([a, b]) => `{"a key longer than a block":${a},"b":${b}}`);
  const line = fc.oneof({ arbitrary: usual, weight: 6 }, { arbitrary: spelt.map((b) => `{"b":${b}}`), weight: 1 });
  const property = fc.asyncProperty(
    fc.array(line, { minLength: 1 }),
    fc.constantFrom('\n', '\r\n', '\n\n', '\r'),
    async (lines, lineBreak) => {
      write('in.jsonl', lines.join(lineBreak));
      await featmillHere(
        'transform',
        path('spec.yaml'),
        path('in.jsonl'),
        '--types',
        'a key longer than a block=json,b=json',
        '-o',
        path('out.jsonl'),
      );
      expect(jsonLines(read('out.jsonl'))).toEqual(
        lines.map((text) => ({ 'a key longer than a block': null, ...JSON.parse(text) })),
      );
    },
  );
  await fc.assert(property, { seed: 10, numRuns: 150 });
});
