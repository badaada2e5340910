import { expect, test } from 'vitest';
import { jsonText } from '../../src/pipeline/model/json-text.ts';
import { folderWith, jsonLines, seededRandom } from '../helpers.ts';

test('NaN, the infinities, negative zero and awkward labels survive a model', () => {
  const spec = `stages:
  - {type: StringIndexer, inputCol: __proto__, outputCol: constructor}
  - {type: ElementwiseProduct, inputCols: [a, b, c, d], scalingVec: [.nan, .inf, "-Infinity", -0.0]}`;
  const folder = folderWith({
    'spec.yaml': spec,
    'in.csv': '__proto__,a,b,c,d\n__proto__,1,1,1,1\ntoString,1,1,1,1\n',
  });
  folder.output('fit spec.yaml in.csv -o m.json');
  expect(folder.output('transform m.json in.csv')).toBe(
    '__proto__,a,b,c,d,constructor\n__proto__,NaN,Infinity,-Infinity,-0.0,0.0\ntoString,NaN,Infinity,-Infinity,-0.0,1.0\n',
  );
});

test('a seed keeps its 64 bits', () => {
  const folder = folderWith({ 'in.csv': 'v\n"[1.0,0.0]"\n' });
  folder.output('fit min-hash-lsh in.csv --input-col v --output-col h --seed -9007199254740993 -o m.json');
  expect(JSON.parse(folder.output('inspect m.json --json')).stages[0].params.seed).toBe('-9007199254740993');
});

test('a model holds no path and no output setting', () => {
  const spec = {
    input: 'secret/in.csv',
    stages: [{ type: 'Imputer', inputCol: 'x' }],
    model: 'm.json',
    output: { path: 'o.csv', select: 'y' },
  };
  const folder = folderWith({ 'specs/spec.yaml': spec, 'specs/secret/in.csv': 'x,y\n1,2\n' });
  folder.output('pipeline run specs/spec.yaml');
  expect(folder.read('specs/o.csv')).toBe('y\n2\n');
  expect(folder.read('specs/m.json')).not.toMatch(/secret|csv|select|"y"/);
});

test('new data is read as the training data was', () => {
  const stages = [
    { type: 'StringIndexer', inputCols: ['code', 'ratio', 'count'], handleInvalid: 'keep' },
    { type: 'Imputer', inputCol: 'x' },
  ];
  const train = 'code,ratio,count,x\nA1,0.5,4,1.0\n1.50,2.0,4,?\n1.50,2.0,5,2.0\n';
  const folder = folderWith({
    'spec.yaml': { stages },
    'train.csv': train,
    'new.csv': 'code,ratio,count,x\n1.50,2,5,?\n1.5,3,5.5,7\n',
  });
  folder.output('fit spec.yaml train.csv --null ? -o m.json');
  expect(jsonLines(folder.output('transform m.json new.csv --to jsonl'))).toEqual([
    { code: 0, ratio: 0, count: 1, x: 1.5 },
    { code: 2, ratio: 2, count: 2, x: 7 },
  ]);
});

test('patterns are frozen at the fit', () => {
  const spec = { stages: [{ type: 'VectorAssembler', inputCols: ['s_*', '!s_id'] }] };
  const folder = folderWith({
    'spec.yaml': spec,
    'train.csv': 's_b,s_id,s_a\n1,2,3\n',
    'new.csv': 's_a,s_new,s_b\n4,5,6\n',
  });
  folder.output('fit spec.yaml train.csv -o m.json');
  expect(folder.output('transform m.json new.csv --select features')).toBe('features\n"[6.0,4.0]"\n');
});

test('a long list of numbers is spelt as JavaScript spells each', () => {
  const random = seededRandom(8);
  const edges = [0, -0, 1, -7, 2 ** 53, -(2 ** 53) - 2, 1e20, 1e21, 1e-6, 1e-7, 5e-324, Number.MAX_VALUE, 0.1];
  const numbers = [
    ...edges,
    ...Array.from({ length: 30_000 }, () => (random() - 0.5) * 10 ** Math.floor(60 * random() - 30)),
  ];
  const spelt = numbers.map((value) => (Object.is(value, -0) ? '-0.0' : String(value)));
  const lines = Array.from({ length: Math.ceil(spelt.length / 5) }, (_, line) =>
    spelt.slice(5 * line, 5 * line + 5).join(', '),
  );
  expect(jsonText(numbers) === `[\n  ${lines.join(',\n  ')}\n]\n`).toBe(true);
  expect(JSON.parse(jsonText([...numbers, 'NaN'])).at(-1)).toBe('NaN');
});
