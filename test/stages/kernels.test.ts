// Each kernel against a plain statement of what it computes.

import fc from 'fast-check';
import murmur from 'murmurhash3js-revisited';
import { expect, test } from 'vitest';
import { scanCsv } from '../../src/formats/csv/scanner.ts';
import { readStage } from '../../src/pipeline/spec/stage-record.ts';
import { bindStep } from '../../src/pipeline/steps.ts';
import { plainNumbers } from '../../src/runtime/kernels/parse-numbers.ts';
import { BatchRows } from '../../src/stages/kit/batch-rows.ts';
import { requireStage } from '../../src/stages/registry.ts';
import { slotMoments } from '../../src/stages/statistics/moments.ts';
import { makeBatch } from '../../src/table/batch.ts';
import { asDictionaryColumn } from '../../src/table/dictionary.ts';
import { labelStrings } from '../../src/table/label-table.ts';
import { stringsOf, textFromStrings } from '../../src/table/text.ts';
import { columnFromValues, valuesOf } from '../../src/table/values.ts';
import { agrees, denseOf } from '../support/cases.ts';

const PIECES = [
  'a',
  'THE',
  'the',
  ' ',
  '\t',
  '\n',
  'É',
  'İ',
  'K',
  '\0',
  '😀',
  'abcdefgh',
  'abcdefghijklmno',
  '@',
  '[',
  '`',
];
const text = fc.array(fc.constantFrom(...PIECES), { maxLength: 12 }).map((pieces) => pieces.join(''));
const word = fc.array(fc.constantFrom(...PIECES), { maxLength: 2 }).map((pieces) => pieces.join(''));
const tokenRows = fc.array(fc.array(word, { maxLength: 30 }), { minLength: 1 });
const check = (property) => fc.assert(property, { seed: 9, numRuns: 300 });

/** `inputs` maps each column's name to its field and its values. */
async function apply(type, params, inputs, state) {
  const schema = Object.entries(inputs).map(([name, [field]]) => ({ name, ...field }));
  const record = readStage(requireStage(type), { outputCol: 'out', ...params }, 1);
  const { stage, context, binding, outputFields } = await bindStep({ ...record, state }, schema);
  const columns = Object.entries(inputs).map(([name, [field, values]]) => [name, columnFromValues(values, field.type)]);
  const batch = makeBatch(columns[0][1].length, columns);
  const transform = await stage.transform(context, state);
  const [result] = transform(
    binding.inputs.map((inlet) => inlet.read(batch)),
    new BatchRows(batch.length),
  );
  return valuesOf(result, outputFields[0].type);
}

test('Tokenizer lowers and splits', () => {
  const plain = (row) =>
    row === ''
      ? ['']
      : row
          .toLowerCase()
          .replace(/[ \t-\r]+$/, '')
          .split(/[ \t-\r]/)
          .filter((token, _, all) => token || all.length > 1);
  return check(
    fc.asyncProperty(fc.array(text, { minLength: 1 }), async (rows) => {
      expect(await apply('Tokenizer', { inputCol: 't' }, { t: [{ type: 'string' }, rows] })).toEqual(rows.map(plain));
    }),
  );
});

test('StopWordsRemover leaves out the listed words', () => {
  return check(
    fc.asyncProperty(tokenRows, fc.array(word), fc.boolean(), async (rows, stopWords, caseSensitive) => {
      const fold = (token) => (caseSensitive ? token : token.toLowerCase());
      const kept = await apply(
        'StopWordsRemover',
        { inputCol: 't', caseSensitive },
        { t: [{ type: 'array<string>' }, rows] },
        [{ stopWords }],
      );
      expect(kept).toEqual(rows.map((tokens) => tokens.filter((token) => !stopWords.map(fold).includes(fold(token)))));
    }),
  );
});

test('HashingTF counts the slots that murmurhash3js-revisited gives', () => {
  return check(
    fc.asyncProperty(tokenRows, fc.constantFrom(1, 7, 2048, 2049, 2 ** 23, 2 ** 31 - 1), async (rows, size) => {
      const vectors = await apply(
        'HashingTF',
        { inputCol: 't', numFeatures: size },
        { t: [{ type: 'array<string>' }, rows] },
      );
      for (const [row, tokens] of rows.entries()) {
        const slots = tokens.map((token) => (((murmur.x86.hash32(Buffer.from(token), 42) | 0) % size) + size) % size);
        const indices = [...new Set(slots)].sort((a, b) => a - b);
        const values = indices.map((index) => slots.filter((slot) => slot === index).length);
        expect(vectors[row]).toEqual({ size, indices, values });
      }
    }),
  );
});

test('strings are coded in order of arrival', () => {
  const many = Array.from({ length: 3000 }, (_, at) => `a label, number ${at % 2000}`);
  check(
    fc.property(fc.array(fc.option(text)), fc.boolean(), (some, addsMany) => {
      const strings = addsMany ? [...some, ...many] : some;
      const distinct = [...new Set(strings.filter((value) => value !== null))];
      const codeOf = new Map(distinct.map((value, code) => [value, code]));
      const { codes, dictionary } = asDictionaryColumn(textFromStrings(strings));
      expect(stringsOf(dictionary).join('|')).toBe(distinct.join('|'));
      expect(codes.join()).toBe(strings.map((value) => codeOf.get(value) ?? -1).join());
    }),
  );
});

test('CountVectorizer keeps the commonest terms, over any number of batches', () => {
  const term = fc.oneof(
    word,
    fc.constantFrom('', '\uffff', '\u{10000}'),
    fc.nat(600).map((at) => `term number ${at}`),
  );
  const batches = fc.array(fc.array(term, { minLength: 1, maxLength: 300, size: 'max' }), {
    minLength: 1,
    maxLength: 6,
  });
  const stage = requireStage('CountVectorizer');
  return check(
    fc.asyncProperty(batches, fc.integer({ min: 1, max: 600 }), async (rows, vocabSize) => {
      const { context, binding } = await bindStep(readStage(stage, { inputCol: 't', vocabSize }, 1), [
        { name: 't', type: 'array<string>' },
      ]);
      const { aggregator, finish } = await stage.fit(context);
      const merger = aggregator.accumulator();
      for (const row of rows)
        merger.add(
          aggregator.partial([binding.inputs[0].read(makeBatch(1, [['t', columnFromValues([row], 'array<string>')]]))]),
        );
      const counts = new Map();
      for (const token of rows.flat()) counts.set(token, (counts.get(token) ?? 0) + 1);
      const ranked = [...counts.keys()].sort().sort((a, b) => counts.get(b) - counts.get(a));
      const [{ vocabulary }] = await finish(merger.total());
      expect(labelStrings(vocabulary).join('|')).toBe(ranked.slice(0, vocabSize).join('|'));
    }),
  );
});

const number = fc.oneof(
  fc.constant(0),
  fc.integer({ min: -999, max: 999 }).map((whole) => whole / 8),
);
const triple = fc.array(number, { minLength: 3, maxLength: 3 });
const sparse = (values) => ({
  size: 3,
  indices: [...values.keys()].filter((at) => values[at]),
  values: values.filter(Boolean),
});

test('VectorAssembler puts the parts of a row side by side', () => {
  return check(
    fc.asyncProperty(
      fc.array(fc.tuple(fc.option(number), fc.option(triple), triple), { minLength: 1 }),
      async (rows) => {
        const vectors = await apply(
          'VectorAssembler',
          { inputCols: ['n', 's', 'd'], handleInvalid: 'keep' },
          {
            n: [{ type: 'double' }, rows.map(([n]) => n)],
            s: [{ type: 'vector', size: 3, sparse: true }, rows.map(([, s]) => s && sparse(s))],
            d: [{ type: 'vector', size: 3 }, rows.map(([, , d]) => d)],
          },
        );
        expect(vectors.map(denseOf)).toEqual(
          rows.map(([n, s, d]) => [n ?? Number.NaN, ...(s ?? Array(3).fill(Number.NaN)), ...d]),
        );
      },
    ),
  );
});

test('moments are the mean and the sample variance', () => {
  check(
    fc.property(fc.array(triple, { minLength: 2 }), (rows) => {
      const merger = slotMoments.accumulator();
      merger.add(slotMoments.partial(columnFromValues(rows.map(sparse), 'vector')));
      const { mean, variance } = merger.total();
      const sumOver = (term) => [0, 1, 2].map((slot) => rows.reduce((sum, row) => sum + term(row[slot], slot), 0));
      const means = sumOver((value) => value / rows.length);
      expect(agrees(means, [...mean])).toBe(true);
      expect(
        agrees(
          sumOver((value, slot) => (value - means[slot]) ** 2 / (rows.length - 1)),
          [...variance],
        ),
      ).toBe(true);
    }),
  );
});

test('the kernel reads plain numbers as Number does, and leaves what is no number pending', () => {
  const cell = fc.oneof(
    fc.stringMatching(/^-?\d{1,17}(\.\d{0,9})?$/),
    fc.stringMatching(/^-?\d{1,4}\.\d{0,4}$/),
    fc.stringMatching(/^[0-9:/.ea-]{0,9}$/),
    fc.stringMatching(/^[01/.-]{0,5}$/),
  );
  check(
    fc.property(fc.array(cell, { minLength: 1 }), fc.boolean(), (cells, takesPoint) => {
      const dialect = { names: ['x', 'y'], delimiter: ',', escape: 'double' };
      const { columns } = scanCsv(Buffer.from(cells.map((value) => `${value},1\n`).join('')), dialect);
      const { values, pending } = plainNumbers(columns.get('x'), takesPoint);
      for (const [row, value] of cells.entries()) {
        const isPlain = /^(0|-?[1-9]\d*)$/.test(value) || (takesPoint && /^-?\d+\.\d*$/.test(value));
        const isShort = value.replace('-', '').length <= (takesPoint ? 15 : 9);
        if (isPlain && isShort) expect(pending?.[row] ?? 0).toBe(0);
        if (!pending?.[row]) expect([value === '', values[row]]).toEqual([false, Number(value)]);
      }
    }),
  );
});
