// What the library makes of JavaScript's values, and what it gives back.
import { describe, expect, test } from 'vitest';
import { FeatmillError, fit, loadModel, run } from '../../src/index.ts';
import { folderWith } from '../helpers.ts';

const sql = (statement) => ({ stages: [{ type: 'SQLTransformer', statement }] });
const scaling = (inputCol) => ({ stages: [{ type: 'MaxAbsScaler', inputCol }] });
const failureOf = (promise) => promise.then(() => undefined).catch((error) => error);
const CITIES = [
  { age: 20, city: 'Pune' },
  { age: 40, city: 'Oslo' },
  { age: 40, city: 'Oslo' },
];
const encoding = (handleInvalid) => ({
  stages: [
    { type: 'MaxAbsScaler', inputCol: 'age' },
    { type: 'StringIndexer', inputCol: 'city', outputCol: 'index', handleInvalid },
    { type: 'OneHotEncoder', inputCol: 'index', outputCol: 'onehot', dropLast: false },
  ],
});

describe('values', () => {
  test('other keys come back as they came, in the order of the command', async () => {
    const model = await fit(scaling('x'), [{ x: 4 }]);
    const row = JSON.parse('{"__proto__": 1, "constructor": "c", "x": 1, "meta": {"a": [1, "b"]}}');
    const result = await model.transformRow({ id: 2n ** 60n, ...row });
    expect(Object.entries(result)).toEqual(Object.entries({ id: 2n ** 60n, ...row, x: 0.25 }));
  });

  test('a value means what it would in a file', async () => {
    const model = await fit({ input: { null: ['?', -999] }, ...scaling('x') }, [{ x: 4 }]);
    const values = [1, 1.5, '2', '$2.00', 'NA', '?', -999, null, undefined, 2n, Number.NaN, 2 ** 40];
    const expected = [0.25, 0.375, 0.5, 0.5, null, null, null, null, null, 0.5, Number.NaN, 2 ** 38];
    for (const [at, x] of values.entries()) expect(await model.transformRow({ x })).toEqual({ x: expected[at] });
    expect(await model.transformRow({ X: 2 })).toEqual({ x: 0.5 });
  });

  test('a whole number keeps its label beside a fraction, and a number may be a text label', async () => {
    const spec = { stages: [{ type: 'StringIndexer', inputCol: 'k', handleInvalid: 'keep' }] };
    const wholes = await fit(spec, [{ k: 7 }]);
    expect(await wholes.transform([{ k: 7 }, { k: 7.5 }])).toEqual([{ k: 0 }, { k: 1 }]);
    expect(await (await fit(spec, [{ k: '7' }, { k: 'x' }])).transformRow({ k: 7 })).toEqual({ k: 0 });
  });

  test('dates, big numbers and lists pass through SQL', async () => {
    const rows = [{ t: new Date('1969-07-20T20:17:40.5Z'), id: 2n ** 60n, words: ['a', null], note: 'x' }];
    const model = await fit(sql('SELECT *, to_date(t) AS day, id + 1 AS next, id % 10 AS digit FROM __THIS__'), rows);
    expect(await model.transform(rows)).toEqual([
      { ...rows[0], day: new Date('1969-07-20'), next: 2n ** 60n + 1n, digit: 6 },
    ]);
  });

  test('a nested key is read, and given back only by name', async () => {
    const spec = { stages: [{ type: 'Tokenizer', inputCol: 'meta.text', outputCol: 'words' }] };
    const row = { meta: { text: 'A b' } };
    expect(await (await fit(spec, [row])).transformRow(row)).toEqual({ ...row, words: ['a', 'b'] });
  });

  test('vectors in every form go in, and come out as asked', async () => {
    const training = [{ v: Float64Array.of(2, 4) }];
    const sparse = { size: 2, indices: Int32Array.of(1), values: Float64Array.of(1) };
    const dense = await fit(scaling('v'), training, { vectors: 'dense' });
    for (const v of [[0, 1], Float32Array.of(0, 1), sparse]) {
      expect(await dense.transformRow({ v })).toStrictEqual({ v: Float64Array.of(0, 0.25) });
    }
    const asked = async (options) => (await fit(scaling('v'), training, options)).transformRow({ v: [0, 4] });
    expect(await asked({ vectors: 'sparse' })).toStrictEqual({ v: sparse });
    expect(await asked({ expand: 'v' })).toEqual({ v_0: 0, v_1: 1 });
  });

  test('a result does not change with later calls', async () => {
    const model = await fit(encoding('keep'), CITIES, { select: ['onehot'] });
    const first = await model.transformRow(CITIES[0]);
    const copy = structuredClone(first);
    (await model.transformRow(CITIES[1])).onehot.values.fill(9);
    expect(first).toEqual(copy);
    expect(await model.transformRow(CITIES[0])).toEqual(copy);
  });

  test('selection by name and by pattern reaches the other keys, also after rows are dropped', async () => {
    const model = await fit(encoding('skip'), CITIES, { select: ['user_*', 'index'] });
    const rows = [
      { user_id: 1, city: 'Lima' },
      { user_id: 2, city: 'Pune' },
    ];
    expect(await model.transform(rows)).toEqual([{ user_id: 2, index: 1 }]);
    expect(await model.transformRow(rows[0])).toBeNull();
    expect(await model.transform([])).toEqual([]);
  });

  test('the rows of one call are the table of a statement', async () => {
    const model = await fit(sql('SELECT city, sum(age) AS n FROM __THIS__ GROUP BY city ORDER BY city'), CITIES);
    expect(await model.transform(CITIES)).toEqual([
      { city: 'Oslo', n: 80 },
      { city: 'Pune', n: 20 },
    ]);
    const exploding = await fit(sql('SELECT explode(sequence(1, age)) AS n FROM __THIS__'), CITIES);
    expect(await exploding.transform([{ age: 2 }])).toEqual([{ n: 1 }, { n: 2 }]);
    await expect(exploding.transformRow({ age: 2 })).rejects.toThrow('made 2 rows');
  });
});

describe('failures', () => {
  test.for([
    [
      { age: 1, city: 'Lima' },
      { row: 1, column: 'city', stage: 2 },
    ],
    [
      { age: 'old', city: 'Oslo' },
      { row: 1, column: 'age' },
    ],
    [
      { age: () => 1, city: 'Oslo' },
      { row: 1, column: 'age' },
    ],
    [
      { age: new Date(Number.NaN), city: 'Oslo' },
      { row: 1, column: 'age' },
    ],
    [{ age: [1], city: 'Oslo' }, { column: 'age' }],
    ['text', { row: 1 }],
    [null, { row: 1 }],
  ])('%j is a FeatmillError, and the model works on', async ([bad, where]) => {
    const model = await fit(encoding('error'), CITIES, { select: ['age', 'index'] });
    const error = await failureOf(model.transform([CITIES[0], bad]));
    expect(error).toBeInstanceOf(FeatmillError);
    expect(error).toMatchObject({ ...where, hint: expect.any(String) });
    expect(await model.transformRow(CITIES[0])).toEqual({ age: 0.5, index: 1 });
  });

  test('a bad row of a fit has its position', async () => {
    async function* rows() {
      yield* [{ x: 1 }, { x: 2 }, { x: 'many' }];
    }
    expect(await failureOf(fit(scaling('x'), rows()))).toMatchObject({
      row: 2,
      stage: 1,
      message: expect.stringMatching(/^row 2: /),
    });
  });

  test.for([
    ['a misspelt option', () => fit(scaling('x'), [{ x: 1 }], { selct: 'x' }), /unknown key "selct"/],
    ['a misspelt stage', () => fit({ stages: [{ type: 'Scaler' }] }, []), /Scaler/],
    ['one row as the data', () => fit(scaling('x'), { x: 1 }), /iterable/],
    ['no data', () => fit(scaling('x')), /no input/],
    ['standard input', () => fit(scaling('x'), '-'), /path of a file/],
    ['no output', () => run(scaling('x'), { input: 'in.csv' }), /path of a file/],
    ['a spec as the model', () => loadModel(scaling('x')), /not a model/],
    ['no such file', () => loadModel('no-such-model.json'), /no such file/],
  ])('%s is refused', async ([, call, message]) => {
    const error = await failureOf(call());
    expect(error).toBeInstanceOf(FeatmillError);
    expect(error.message).toMatch(message);
  });

  test('closing waits for a call, and refuses later ones', async () => {
    const model = await fit(sql('SELECT age + 1 AS n FROM __THIS__'), CITIES);
    const pending = model.transformRow({ age: 1 });
    await model.close();
    expect(await pending).toEqual({ n: 2 });
    await expect(model.transformRow({ age: 1 })).rejects.toThrow('closed');
  });
});

describe('run', () => {
  test('writes what the command writes, and tells its notices', async () => {
    const { path, read, output } = folderWith({
      'spec.json': encoding('keep'),
      'in.csv': 'age;city\n1;Pune\n2;Oslo\n',
    });
    const notices = [];
    const options = { input: path('in.csv'), output: path('out.csv'), model: path('model.json') };
    const report = await run(path('spec.json'), { ...options, onNotice: (notice) => notices.push(notice) });
    expect(report).toMatchObject({ rowsIn: 2, rowsOut: 2 });
    expect(notices).toEqual([expect.stringContaining('";"')]);
    expect(read('out.csv')).toBe(output('pipeline run spec.json in.csv --model command.json'));
    expect(read('model.json')).toBe(read('command.json'));
  });

  test('overlapping runs and fits give what each gives alone', async () => {
    const lines = Array.from({ length: 3000 }, (_, at) => `${at},c${at % 7}\n`).join('');
    const { path, read } = folderWith({ 'in.csv': `age,city\n${lines}` });
    const specOf = (n) => ({
      stages: [
        ...sql(`SELECT age * ${n} + 1 AS age, upper(city) AS city FROM __THIS__`).stages,
        ...encoding('keep').stages,
      ],
    });
    const runAs = (name, n) => run(specOf(n), { input: path('in.csv'), output: path(`${name}${n}.csv`) });
    for (const n of [1, 2, 3]) await runAs('alone', n);
    await Promise.all([1, 2, 3].map((n) => runAs('together', n)));
    for (const n of [1, 2, 3]) expect(read(`together${n}.csv`)).toBe(read(`alone${n}.csv`));
  });

  test('an abort rejects with its reason, and leaves no file', async () => {
    const { path, list } = folderWith({ 'in.csv': 'x;y\n1;2\n' });
    const controller = new AbortController();
    const reason = new Error('enough');
    const options = { signal: controller.signal, onNotice: () => controller.abort(reason) };
    await expect(run(scaling('x'), { input: path('in.csv'), output: path('out.csv'), ...options })).rejects.toBe(
      reason,
    );
    expect(list()).toEqual(['in.csv']);
    function* endless() {
      for (;;) yield { x: 1 };
    }
    await expect(fit(scaling('x'), endless(), { signal: AbortSignal.timeout(10) })).rejects.toThrow('timeout');
  });
});
