import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { describe, expect, it } from 'vitest';
import { typeWarnings } from '../../src/engine/output/type-warnings.ts';
import { openInputFiles } from '../../src/formats/io/input-files.ts';
import { readArrowSchema } from '../../src/formats/parquet/arrow/read-schema.ts';
import { reader } from '../../src/formats/parquet/reader.ts';
import { writer } from '../../src/formats/parquet/writer.ts';
import { featmillHere, folderWith, jsonLines, ROOT, seededRandom } from '../helpers.ts';
import { readTable, writeTable } from './in-process.ts';

const fixture = (name) => join(ROOT, 'fixtures/parquet', name);
const fileOf = (type, x) => writeTable(writer, [{ name: 'x', type }], { x });
const DAY = 86_400_000_000n;
const NO_OPTIONS = { types: new Map(), trainingTypes: new Map(), nulls: [] };
const open = (name) => reader.open(openInputFiles([fixture(name)], false), NO_OPTIONS, () => {});

async function run(stages, inputs, output, ...flags) {
  const folder = folderWith({ 'spec.yaml': { stages } });
  await featmillHere('pipeline', 'run', folder.path('spec.yaml'), ...inputs, '-o', folder.path(output), ...flags);
  return output.endsWith('.jsonl') ? jsonLines(folder.read(output)) : new Uint8Array(folder.bytes(output));
}

describe('--null', () => {
  it.each([
    ['double', '-200', [-200, 2.5]],
    ['int', '-200.0', [-200, 2]],
    ['long', '-2e2', [-200n, 2n]],
    ['long', '9007199254740993', [9007199254740993n, 9007199254740992n]],
    ['float', '-999.9', [Math.fround(-999.9), 2]],
    ['double', 'NaN', [Number.NaN, 2]],
    ['string', '?', ['?', '??']],
    ['string', '-200', ['-200.0', '-2000']],
    ['date', '1970-01-02', [1, 2]],
    ['timestamp', '1970-01-02', [DAY, DAY + 1n]],
  ])('in a column of %s matches %s', async (type, token, [missing, value]) => {
    const file = await fileOf(type, [missing, value, null, value, value, value]);
    const { table } = await readTable(reader, file, { nulls: [token] });
    expect(table.x).toEqual([null, value, null, value, value, value]);
  });

  it('applies before a type is forced', async () => {
    const options = { nulls: ['?'], types: new Map([['x', 'int']]) };
    expect((await readTable(reader, await fileOf('string', ['?', '3']), options)).table.x).toEqual([null, 3]);
  });
});

describe('a label is found whatever its type', () => {
  const floats = [Math.fround(0.1), Math.fround(0.2)];
  const stages = [
    { type: 'StringIndexer', inputCol: 'x', outputCol: 'index' },
    { type: 'FeatureHasher', inputCols: ['x'], categoricalCols: ['x'], outputCol: 'hashed' },
  ];
  it.each([
    ['double', [0.1, 0.2], 'float', floats],
    ['double', [0.1, 0.2], 'string', ['0.10', '.2']],
    ['int', [1, 2], 'float', [1, 2]],
    ['double', [1, 2], 'long', [1n, 2n]],
    ['boolean', [false, true], 'int', [0, 1]],
    ['boolean', [false, true], 'double', [0, 1]],
    ['date', [1, 2], 'timestamp', [DAY, 2n * DAY]],
  ])('%s %o and %s', async (firstType, firstValues, secondType, secondValues) => {
    const files = {
      'a.parquet': await fileOf(firstType, firstValues),
      'b.parquet': await fileOf(secondType, secondValues),
    };
    const { path, read } = folderWith({ ...files, 'spec.yaml': { stages } });
    // The labels of a fit on text are its spellings.
    for (const training of secondType === 'string' ? ['a.parquet'] : Object.keys(files)) {
      await featmillHere('fit', path('spec.yaml'), path(training), '-o', path('model.json'));
      for (const name of Object.keys(files)) {
        const output = ['--select', 'index,hashed', '-o', path(`${name}.jsonl`)];
        await featmillHere('transform', path('model.json'), path(name), ...output);
      }
      expect(jsonLines(read('b.parquet.jsonl')).map(({ index }) => index)).toEqual([0, 1]);
      expect(read('b.parquet.jsonl')).toBe(read('a.parquet.jsonl'));
    }
  });
});

describe('durations', () => {
  const readAs = async (name, timeUnit) => {
    const options = {
      trainingTypes: new Map([['wait', 'long']]),
      trainingNotations: new Map([['wait', { timeUnit }]]),
    };
    return (await readTable(reader, readFileSync(fixture(name)), options)).table.wait;
  };

  it("are converted to the model's unit", async () => {
    expect(await readAs('durations-ms.parquet', 's')).toEqual([30, 60, 1.5]);
    expect(await readAs('durations-s.parquet', 'ns')).toEqual([30_000_000_000n, 60_000_000_000n]);
    expect(await readAs('durations-s.parquet', 's')).toEqual([30n, 60n]);
  });

  it('of different units cannot keep their type, which a warning says', async () => {
    const files = openInputFiles(['durations-s.parquet', 'durations-ms.parquet'].map(fixture), false);
    const { schema } = await reader.open(files, NO_OPTIONS, () => {});
    const warnings = typeWarnings(schema, { format: 'parquet', settings: { keepTypes: true } }, new Set(['wait']));
    expect(warnings).toEqual([expect.stringContaining('needs the same type and unit in every file')]);
  });

  it('of several files are converted to the finest unit', async () => {
    const rows = await run([], ['durations-s.parquet', 'durations-ms.parquet'].map(fixture), 'out.jsonl');
    expect(rows.map(({ wait }) => wait)).toEqual([30_000, 60_000, 30_000, 60_000, 1500]);
  });
});

describe("pandas' index", () => {
  const input = [fixture('pandas-index.parquet')];
  const assembling = (inputCols) => ({ type: 'VectorAssembler', inputCols, outputCol: 'features' });
  it.each([
    [assembling([':numeric']), [2, 1]],
    [assembling(['*']), [2, 1]],
    [assembling(['!y']), [2]],
    [assembling(['x', '__index_level_0__']), [2, 3]],
    [{ type: 'RFormula', formula: 'y ~ .' }, [2]],
  ])('is a feature only by name: %j', async (stage, features) => {
    const rows = await run([stage], input, 'out.jsonl', '--select', '*');
    expect(rows[1]).toMatchObject({ features, __index_level_0__: 3 });
  });

  it('is left out of a first spec', () => {
    expect(folderWith().output(['pipeline', 'init', ...input])).toContain('__index_level_0__ (the row index)');
  });
});

describe('--keep-types', () => {
  const input = fixture('exact-types.parquet');
  const original = new Uint8Array(readFileSync(input));
  const same = (value) => value;
  const parsers = { timestampFromMilliseconds: same, timestampFromMicroseconds: same, timestampFromNanoseconds: same };
  const recordsOf = (bytes) => parquetReadObjects({ file: bytes.buffer, parsers });
  const leavesOf = (bytes) => parquetMetadata(bytes.buffer).schema.filter((element) => element.type);
  const arrowTextOf = (bytes) =>
    parquetMetadata(bytes.buffer).key_value_metadata.find(({ key }) => key === 'ARROW:schema').value;

  it('keeps every type and value', async () => {
    const copy = await run([], [input], 'out.parquet', '--keep-types');
    expect(leavesOf(copy)).toEqual(leavesOf(original));
    expect(await recordsOf(copy)).toEqual(await recordsOf(original));
    const { table } = await readTable(reader, copy, {
      types: new Map(['price', 'big'].map((name) => [name, 'string'])),
    });
    expect(table.price).toEqual(['1234567890123456789012.34', '-200.00', null]);
    const arrowFields = readArrowSchema(arrowTextOf(copy));
    expect([arrowFields.get('wait').timeUnit, arrowFields.get('zoned').hasTimeZone]).toEqual(['s', true]);
  });

  it('keeps them through a fit that drops rows, but not for a column that is rewritten', async () => {
    const stages = [
      { type: 'VectorAssembler', inputCols: ['id'], outputCol: 'v', handleInvalid: 'skip' },
      { type: 'StringIndexer', inputCol: 'small' },
    ];
    const copy = await run(stages, [input], 'out.parquet', '--keep-types');
    const [first, , third] = await recordsOf(original);
    expect(await recordsOf(copy)).toMatchObject([
      { ...first, small: 0 },
      { ...third, small: 1 },
    ]);
  });

  it('writes a --null value as null', async () => {
    const copy = await run([], [input], 'out.parquet', '--keep-types', '--null', '-200');
    expect((await recordsOf(copy))[1].price).toBeNull();
  });

  it('is named in a warning for each column that would lose digits or meaning', async () => {
    const { schema } = await open('exact-types.parquet');
    const all = new Set(schema.map(({ name }) => name));
    const warned = (settings) =>
      typeWarnings(schema, { format: 'parquet', settings }, all).map((warning) => warning.split('"')[1]);
    expect(warned({}).join()).toBe('price,nanos,local,zoned,wait,big,clock,times,record,lookup');
    expect(warned({ select: ['id', 'local'] })).toEqual(['local']);
    expect(warned({ keepTypes: true })).toEqual([]);
  });

  it('is suggested on standard error', () => {
    const folder = folderWith({ 'copy.yaml': { stages: [] } });
    const { stderr } = folder.run(['transform', 'copy.yaml', input, '-o', 'out.parquet']);
    expect(stderr).toContain('column "nanos" changes in the output: its nanoseconds are truncated to microseconds');
  });

  it('survives a damaged Arrow schema', () => {
    const random = seededRandom(5);
    const text = arrowTextOf(original);
    const counts = new Set();
    for (let trial = 0; trial < 2000; trial++) {
      const bytes = Buffer.from(text, 'base64');
      bytes[Math.floor(random() * bytes.length)] = random() * 256;
      counts.add(readArrowSchema(bytes.toString('base64')).size);
    }
    expect([...counts]).toEqual(expect.arrayContaining([0, 15]));
  });
});

it('bounds a batch by the text that its dictionary codes stand for', async () => {
  const source = await open('long-dictionary.parquet');
  const spans = [];
  for await (const { detail } of source.chunks(false)) spans.push([detail.start, detail.rows]);
  // Each of the 600 rows has 94,999 bytes, so 23 of them pass 2 MB.
  expect(spans).toEqual([...Array.from({ length: 26 }, (_, index) => [23 * index, 23]), [598, 2]]);
});
