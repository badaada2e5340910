// New data is read by a flag, then by what it proves itself, then as the training data was, and only then by a guess.
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { fitOn } from './support.ts';

const scaling = (inputCol) => [{ type: 'MaxAbsScaler', inputCol }];
const indexing = (inputCol) => [{ type: 'StringIndexer', inputCol, stringOrderType: 'alphabetAsc' }];

describe.for(['', '--decimal comma'])('decimal commas, fitted with "%s"', (flags) => {
  const fit = () => fitOn('x\n2.500\n1.500,5\n3.000,0\n', scaling('x'), { name: 'train.tsv', flags });

  test('the model settles what the file does not', async () => {
    const { model, apply } = await fit();
    expect(model.formatVersion).toBe(2);
    expect((await apply('x\n2.500\n'))[0].x).toBeCloseTo(2500 / 3000, 15);
    expect((await apply('x\n1,500\n'))[0].x).toBeCloseTo(1.5 / 3000, 15);
  });

  test('a flag or the file itself comes first', async () => {
    const { apply } = await fit();
    const withPoint = expect.closeTo(2.5 / 3000, 15);
    expect((await apply('x\n2.500\n', { flags: '--decimal point' }))[0].x).toEqual(withPoint);
    expect((await apply('x\n2.500\n1.5\n'))[0].x).toEqual(withPoint);
    expect((await apply('x\ty\n2.500\t1.5\n'))[0].x).toEqual(withPoint);
    expect((await apply(`x\n${'2.500\n'.repeat(50_000)}1.5\n`))[0].x).toEqual(withPoint);
    expect((await apply('{"x":2.500}\n', { name: 'new.jsonl' }))[0].x).toEqual(withPoint);
  });
});

test('a column of small whole numbers has the decimal mark of its file', async () => {
  const { apply } = await fitOn('x;y\n500;1,5\n', scaling('x'));
  expect(await apply('x\n1.000\n')).toEqual([{ x: 2 }]);
});

test('thousands, currencies and words for missing, at the fit or later', async () => {
  const grouped = await fitOn('x\n"2,000.0"\n', scaling('x'));
  expect(await grouped.apply('x\n"1,000"\n')).toEqual([{ x: 0.5 }]);
  for (const training of ['x\n2000.0\n', 'x\n2000\n', 'x\n"$2,000"\n']) {
    const { apply } = await fitOn(training, scaling('x'));
    expect(await apply('x\n"$1,000.00"\nn/a\n500\n')).toEqual([{ x: 0.5 }, { x: null }, { x: 0.25 }]);
  }
});

test.for([
  ['d\n03/04/2024\n', '--date-order dmy'],
  ['d\n03/04/2024\n25/12/2024\n', ''],
])('the order of dates, fitted on %j', async ([training, flags]) => {
  const stages = [{ type: 'SQLTransformer', statement: 'SELECT month(d) AS m FROM __THIS__' }];
  const { apply } = await fitOn(training, stages, { flags });
  expect(await apply('d\n03/04/2024\n')).toEqual([{ m: 4 }]);
  expect(await apply('d\n03/04/2024\n12/25/2024\n')).toEqual([{ m: 3 }, { m: 12 }]);
  expect(await apply('d\n03/04/2024\n', { flags: '--date-order mdy' })).toEqual([{ m: 3 }]);
});

test('the encoding', async () => {
  const text = 'city\nМосква\nОмск\n';
  const { apply } = await fitOn(iconv.encode(text, 'windows-1251'), indexing('city'), {
    flags: '--encoding windows-1251',
  });
  for (const encoding of ['windows-1251', 'utf-8', 'utf-16']) {
    expect(await apply(iconv.encode(text, encoding))).toEqual([{ city: 0 }, { city: 1 }]);
  }
  for (const encoding of ['windows-1251', 'utf-8']) {
    const late = iconv.encode(`note,city\n${'x'.repeat(300_000)},Омск\n`, encoding);
    expect(await apply(late, { flags: '--select city' })).toEqual([{ city: 1 }]);
  }
});

test.for(['', '--no-header'])('no header, fitted with "%s"', async (flags) => {
  const { model, apply } = await fitOn('1.5,2\n3.5,4\n', scaling('_c1'), { flags });
  const rows = [
    { _c0: 1, _c1: 0.5 },
    { _c0: 3, _c1: 1 },
  ];
  expect(model.formatVersion).toBe(1);
  expect(await apply('1,2\n3,4\n')).toEqual(rows);
  expect(await apply('_c0,_c1\n1,2\n3,4\n')).toEqual(rows);
  await expect(apply('a,b\n1,2\n3,4\n')).rejects.toThrow('no column "_c1"');
});

test('a header of numbers', async () => {
  const { apply } = await fitOn('0.5,0.9\n1,2\n', scaling('0.9'), { flags: '--header' });
  expect(await apply('0.5,0.9\n1,1\n')).toEqual([{ 0.5: 1, 0.9: 0.5 }]);
});

test('the delimiter', async () => {
  const { apply } = await fitOn('a:x\nu,v:2\n', scaling('x'), { flags: '--delimiter :' });
  for (const delimiter of [':', ',', ';', '\t']) {
    expect(await apply(`a${delimiter}x\nu${delimiter}1\n`)).toEqual([{ a: 'u', x: 0.5 }]);
  }
  const headless = await fitOn('1,5;2,5\n', scaling('_c0'), { flags: '--delimiter ;' });
  expect(await headless.apply('3,0;1\n')).toEqual([{ _c0: 2, _c1: 1 }]);
});

test('escapes and comments', async () => {
  const { apply } = await fitOn('x\n"a\n#c\nb\n', indexing('x'), { flags: '--escape none --comment #' });
  expect(await apply('x\n#c\nb\n"a\n')).toEqual([{ x: 1 }, { x: 0 }]);
  expect(await apply('x,y\n"b","c,d"\n')).toEqual([{ x: 1, y: 'c,d' }]);
});

test.for([
  ['x,y\n1.5,a\n', scaling('x')],
  ['x,y\n1.5,"1,5"\n', scaling('x')],
  ['x\n45%\nn/a\n', indexing('x')],
  ['x,d\n1.5,25/12/2024\n', scaling('x')],
])('a model of %j needs nothing of version 2', async ([training, stages]) => {
  const { model } = await fitOn(training, stages);
  expect(model.formatVersion).toBe(1);
  expect(model.input).toEqual({ columns: [{ name: 'x', type: expect.any(String) }] });
});
