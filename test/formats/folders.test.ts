import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FeatmillError } from '../../src/errors.ts';
import { openInputFiles } from '../../src/formats/io/input-files.ts';
import { encodeRecords } from '../../src/formats/parquet/records.ts';
import { writer } from '../../src/formats/parquet/writer.ts';
import { featmillHere, folderWith, jsonLines, ROOT, seededRandom } from '../helpers.ts';
import { writeTable } from './in-process.ts';

const part = (...x) => writeTable(writer, [{ name: 'x', type: 'int' }], { x });
const deltaFixture = (name) => join(ROOT, 'fixtures/parquet/delta', name);

async function rowsOf(path, ...flags) {
  const folder = folderWith({ 'copy.yaml': { stages: [] } });
  await featmillHere('transform', folder.path('copy.yaml'), path, '-o', folder.path('out.jsonl'), ...flags);
  return jsonLines(folder.read('out.jsonl'));
}

describe('a folder of parts', () => {
  it.each([
    ['Z%C3%BCrich', 'Zürich'],
    ['Zürich%3A 100%25', 'Zürich: 100%'],
    ['%E6%9D%B1%E4%BA%AC%2F%F0%9F%97%BC', '東京/🗼'],
    ['Z%FCrich', 'Zürich'],
    ['a+b%2', 'a+b%2'],
    ['%2541', '%41'],
  ])('reads city=%s as %s', async (escaped, city) => {
    const { dir } = folderWith({ [`city=${escaped}/a.parquet`]: await part(1) });
    expect(await rowsOf(dir)).toEqual([{ x: 1, city }]);
  });

  it('takes a --null token in a folder name for null before it types the column', async () => {
    const { dir } = folderWith({ 'year=2020/a.parquet': await part(1), 'year=unknown/a.parquet': await part(2) });
    expect((await rowsOf(dir, '--null', 'unknown')).map(({ year }) => year)).toEqual([2020, null]);
  });

  it.each([
    [['a.csv'], ['README.md', 'LICENSE', 'README.txt', 'a.csv.crc', 'manifest.json', 'SHA256SUMS', 'plot.png']],
    [['a.parquet'], ['dataset_info.json', 'state.json', 'manifest', 'CITATION.cff']],
    [['a.jsonl', 'state.json'], ['dataset_info.json']],
    [['license.csv', 'manifest.csv', 'readme.csv'], []],
    [['README.txt', 'a.txt', 'b.md'], []],
    [['a.md', 'b.md'], []],
  ])('reads %j and skips %j', (data, others) => {
    const { dir } = folderWith(Object.fromEntries([...data, ...others].map((name) => [name, 'x\n'])));
    expect(openInputFiles([dir], false).map(({ name }) => basename(name))).toEqual(data);
  });

  it('says what it skips', () => {
    const folder = folderWith({ 'copy.yaml': { stages: [] }, 'in/README.md': '# Data', 'in/a.csv': 'x\n1\n' });
    const { stdout, stderr } = folder.run('transform copy.yaml in');
    expect(stdout).toBe('x\n1\n');
    expect(stderr).toContain('skipped as not data: README.md');
  });

  it.each([
    ['metadata/v1.metadata.json', 'Iceberg'],
    ['.hoodie/hoodie.properties', 'Hudi'],
  ])('is refused if it has %s', async (marker, format) => {
    const { dir } = folderWith({ [marker]: '{}', 'data/a.parquet': await part(1) });
    await expect(rowsOf(dir)).rejects.toThrow(`Apache ${format} table`);
  });
});

describe('a Delta Lake table', () => {
  const schemaString = JSON.stringify({ type: 'struct', fields: [{ name: 'x', type: 'integer' }] });
  const START = [{ protocol: { minReaderVersion: 1 } }, { metaData: { schemaString } }];
  const logName = (version, ending) => `_delta_log/${String(version).padStart(20, '0')}.${ending}`;
  const add = (path, more = {}) => ({ add: { path, ...more } });
  const lines = (...actions) => actions.map((action) => JSON.stringify(action)).join('\n');
  const tableWith = async (log) => folderWith({ 'a.parquet': await part(1), 'b.parquet': await part(2), ...log }).dir;
  const structOf = (name, member, type) => ({
    name,
    columnType: { kind: 'struct', members: [{ name: member, columnType: { kind: 'leaf', type } }] },
  });
  const CHECKPOINT_COLUMNS = [
    structOf('add', 'path', 'string'),
    structOf('metaData', 'schemaString', 'string'),
    structOf('protocol', 'minReaderVersion', 'int'),
  ];
  const checkpoint = (...actions) => encodeRecords(CHECKPOINT_COLUMNS, actions);

  it('has no deleted rows', async () => {
    expect(await rowsOf(deltaFixture('deleted'))).toEqual([{ x: 1 }, { x: 2 }]);
  });

  it('is read from its checkpoint, with declared partition types and a column that came later', async () => {
    expect(await rowsOf(deltaFixture('evolved'))).toEqual([
      { x: 4, tags: ['new'], zip: '20' },
      { x: 3, tags: null, zip: null },
      { x: 2, tags: null, zip: 'a b%' },
    ]);
  });

  it('follows the log also for one partition', async () => {
    expect(await rowsOf(deltaFixture('evolved/zip=10'))).toEqual([]);
    expect(await rowsOf(deltaFixture('evolved/zip=20'))).toEqual([{ x: 4, tags: ['new'] }]);
  });

  it('uses a checkpoint of several parts only if all are there', async () => {
    const table = await tableWith({
      [logName(5, 'checkpoint.0000000001.0000000002.parquet')]: checkpoint(...START),
      [logName(5, 'checkpoint.0000000002.0000000002.parquet')]: checkpoint(add('a.parquet')),
      [logName(6, 'json')]: lines(add('b.parquet'), { remove: { path: 'a.parquet' } }),
      [logName(6, 'checkpoint.0000000001.0000000002.parquet')]: checkpoint(...START),
    });
    expect(await rowsOf(table)).toEqual([{ x: 2 }]);
  });

  it('reads the sidecar files of a checkpoint', async () => {
    const name = logName(3, 'checkpoint.80a083e8-7026-4e79-81be-64bd76c43a11.json');
    const table = await tableWith({
      [name]: lines(...START, { sidecar: { path: 's.parquet' } }),
      '_delta_log/_sidecars/s.parquet': checkpoint(add('b.parquet')),
    });
    expect(await rowsOf(table)).toEqual([{ x: 2 }]);
  });

  const mapped = { metaData: { schemaString, configuration: { 'delta.columnMapping.mode': 'name' } } };
  it.each([
    ['deletion vectors', [add('a.parquet', { deletionVector: { storageType: 'u' } })]],
    ['column mapping', [{ protocol: { minReaderVersion: 2 } }, mapped]],
    ['feature "catalogManaged"', [{ protocol: { minReaderVersion: 3, readerFeatures: ['catalogManaged'] } }]],
    ['reader version 4', [{ protocol: { minReaderVersion: 4 } }]],
    ['outside its folder', [add('../other/a.parquet')]],
    ['c.parquet is missing', [add('c.parquet')]],
  ])('is refused by name: %s', async (cause, actions) => {
    const table = await tableWith({ [logName(0, 'json')]: lines(...START), [logName(1, 'json')]: lines(...actions) });
    await expect(rowsOf(table)).rejects.toThrow(cause);
  });

  it('is refused if a commit is missing', async () => {
    const table = await tableWith({ [logName(0, 'json')]: lines(...START), [logName(2, 'json')]: '' });
    await expect(rowsOf(table)).rejects.toThrow('version 1 is missing');
  });

  it('fails only with a clear error when its log is damaged', async () => {
    const folder = folderWith();
    cpSync(deltaFixture('deleted'), folder.dir, { recursive: true });
    const [first, ...later] = readdirSync(folder.path('_delta_log')).map((name) => `_delta_log/${name}`);
    for (const name of later) rmSync(folder.path(name));
    const original = readFileSync(folder.path(first));
    const random = seededRandom(3);
    const errors = [];
    for (let trial = 0; trial < 100; trial++) {
      const bytes = Buffer.from(original);
      bytes[Math.floor(random() * bytes.length)] = 32 + Math.floor(random() * 95);
      folder.write(first, bytes);
      await rowsOf(folder.dir).catch((error) => errors.push(error));
    }
    expect(errors.length).toBeGreaterThan(10);
    expect(errors.filter((error) => !(error instanceof FeatmillError))).toEqual([]);
  });
});
