// What the recorded cases cannot show of the stages beyond Spark: large inputs, any text, and every day.
import { expect, test } from 'vitest';
import { labelSample } from '../../src/stages/statistics/label-sample.ts';
import { charNGrams } from '../../src/stages/text/char-n-grams.ts';
import { asDictionaryColumn } from '../../src/table/dictionary.ts';
import { stringsOf, textFromStrings } from '../../src/table/text.ts';
import { civilFromDays } from '../../src/table/time.ts';
import { folderWith, jsonLines, seededRandom } from '../helpers.ts';

test('every day of two 400-year cycles has the fields that Date gives it', () => {
  const wrong = [];
  for (let days = -800_000; days < -800_000 + 146_097; days++) {
    for (const day of [days, days + 6 * 146_097]) {
      const date = new Date(day * 86_400_000);
      const { year, month, day: dayOfMonth } = civilFromDays(day);
      if (year !== date.getUTCFullYear() || month !== date.getUTCMonth() + 1 || dayOfMonth !== date.getUTCDate())
        wrong.push(day);
    }
  }
  expect(wrong).toEqual([]);
});

function plainNGrams(text, minN, maxN) {
  const grams = [];
  for (const word of text
    .toLowerCase()
    .split(/[ \t-\r]+/)
    .filter(Boolean)) {
    const characters = [...` ${word} `];
    for (let n = minN; n <= maxN; n++) {
      for (let at = 0; at === 0 || at + n <= characters.length; at++) grams.push(characters.slice(at, at + n).join(''));
      if (n >= characters.length) break;
    }
  }
  return grams;
}

test('n-grams of random text are those of a plain loop over its characters', () => {
  const random = seededRandom(11);
  const whole = (below) => Math.floor(random() * below);
  const alphabet = [...'aB  \t\néİ東😀\0'];
  for (let round = 0; round < 200; round++) {
    const texts = Array.from({ length: 4 }, () =>
      Array.from({ length: whole(12) }, () => alphabet[whole(alphabet.length)]).join(''),
    );
    const minN = 1 + whole(5);
    const maxN = minN + whole(4);
    const { offsets, items } = charNGrams(textFromStrings(texts), { minN, maxN });
    const grams = stringsOf(items);
    const actual = texts.map((_, row) => grams.slice(offsets[row], offsets[row + 1]));
    expect(actual).toEqual(texts.map((text) => plainNGrams(text, minN, maxN)));
  }
});

test('the sample of labels is bounded, has exact counts, and depends on neither order nor batches', () => {
  const labels = Array.from({ length: 24_000 }, (_, at) =>
    String(at % 9000).padEnd(100 + ((at % 9000) % 7) * 100, 'x'),
  );
  const sampleOf = (rows, batchRows) => {
    const accumulator = labelSample.accumulator();
    for (let first = 0; first < rows.length; first += batchRows) {
      accumulator.add(
        labelSample.partial(asDictionaryColumn(textFromStrings(rows.slice(first, first + batchRows)))),
        first,
      );
    }
    const { text, counts } = accumulator.total();
    return stringsOf(text).map((label, at) => [label, counts[at]]);
  };
  const sample = sampleOf(labels, 24_000);
  expect(sampleOf(labels.toReversed(), 700)).toEqual(sample);
  expect(sample.filter(([label, count]) => count !== (Number.parseInt(label, 10) < 6000 ? 3 : 2))).toEqual([]);
  expect(sample.reduce((bytes, [label]) => bytes + label.length + 32, 0) / 2 ** 20).toBeCloseTo(1, 2);
});

test('with several classes, each training row gets the shares of the other folds', async () => {
  const random = seededRandom(2);
  const rows = Array.from({ length: 90 }, () => ({
    shop: Math.floor(random() * 4),
    label: 'abc'[Math.floor(random() * 3)],
  }));
  const folder = folderWith({
    'a.jsonl': rows
      .slice(0, 41)
      .map((row) => JSON.stringify(row))
      .join('\n'),
    'b.jsonl': rows
      .slice(41)
      .map((row) => JSON.stringify(row))
      .join('\n'),
    'spec.yaml': { stages: [{ type: 'TargetEncoder', inputCol: 'shop', targetType: 'multiclass', folds: 4 }] },
  });
  const encoded = jsonLines(await folder.outputHere('pipeline run spec.yaml a.jsonl b.jsonl --model model.json'));
  const expected = rows.map(({ shop }, row) => {
    const others = rows.filter((other, at) => other.shop === shop && at % 4 !== row % 4);
    return [...'abc'].map((name) => others.filter(({ label }) => label === name).length / others.length);
  });
  expect(encoded.map(({ shop }) => shop)).toEqual(expected);
  expect(JSON.parse(folder.read('model.json')).formatVersion).toBe(2);
});

test('with ordered, a training row is encoded from the folds before its own, and the model from all', async () => {
  const encoder = { type: 'TargetEncoder', inputCol: 'shop', targetType: 'continuous', folds: 3, ordered: true };
  const folder = folderWith({
    'in.csv': 'shop,label\n0,1\n0,2\n0,4\n0,3\n1,8\n1,6\n',
    'spec.yaml': { stages: [encoder] },
  });
  const shopsOf = async (command) =>
    jsonLines(await folder.outputHere(`${command} --to jsonl`)).map(({ shop }) => shop);
  // The first fold has only the mean of the others, and the second has not yet seen shop 1.
  expect(await shopsOf('pipeline run spec.yaml in.csv --model model.json')).toEqual([5, 2, 2, 5, 2, 8]);
  expect(await shopsOf('transform model.json in.csv')).toEqual([2.5, 2.5, 2.5, 2.5, 7, 7]);
  expect(JSON.parse(folder.read('model.json')).formatVersion).toBe(2);
});
