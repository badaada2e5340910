// A run that fails says so in a line or two, and leaves everything as it was.
import { once } from 'node:events';
import { existsSync, lstatSync, mkdirSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { folderWith } from '../helpers.ts';

const SCALE = 'stages:\n  - type: StandardScaler\n    inputCol: x\n';
const SMALL = { 'spec.yaml': SCALE, 'none.yaml': 'stages: []', 'in.csv': 'x\n1\n3\n5\n' };
const SCALED = 'x\n0.5\n1.5\n2.5\n';
const MANY_ROWS = `x\n${'1\n2\n'.repeat(2_000_000)}`;
const OLD = { 'out.csv': 'old rows', 'model.json': 'old model' };

function expectOneMessage({ status, stderr }, expectedStatus, message) {
  expect(stderr).toMatch(message);
  expect(stderr).toMatch(/^featmill: .*\n( {2}.*\n)?$/);
  expect(status).toBe(expectedStatus);
}

function expectUntouched(folder, names) {
  expect(folder.list()).toEqual(names);
  expect([folder.read('out.csv'), folder.read('model.json')]).toEqual(Object.values(OLD));
}

describe('a bad command line, spec or model exits 2', () => {
  test.for([
    ['transfrom', /unknown command.*\n.*did you mean transform/],
    ['transform none.yaml in.csv --selct x', /unknown option.*\n.*did you mean --select/],
    ['fit standard-scalar in.csv', /no stage.*\n.*"StandardScaler"/],
    ['fit standard-scaler in.csv --input-col y', /no column "y"\n.*"x"/],
    ['fit standard-scaler in.csv --input-col x --with-maen', /did you mean --with-mean/],
    ['transform none.yaml in.csv --threads 0', /--threads must be a whole number from 1/],
    ['transform none.yaml in.csv --types x=dobule', /no type "dobule"\n.*"double"/],
    ['transform none.yaml in.csv --select y', /no column "y"/],
    ['transform none.yaml in.csv -o out.xlsx', /out\.xlsx: .*\n.*--to/],
    ['transform none.yaml in.csv --to libsvm', /"label" and "features"/],
    ['transform spec.yaml in.csv', /must be fitted.*\n.*featmill fit/],
    ['transform absent.yaml in.csv', /absent\.yaml: .*no such file/],
  ])('%s', ([command, message]) => expectOneMessage(folderWith(SMALL).run(command), 2, message));

  test.for([
    [`${SCALE}    withMaen: true\n`, /spec\.yaml:4: stage 1 \(StandardScaler\): unknown key "withMaen"\n.*"withMean"/],
    [`${SCALE}    withMean: 3\n`, /spec\.yaml:4: .*withMean must be true or false, not 3/],
    [`${SCALE}  - type: Tokeniser\n`, /spec\.yaml:4: stage 2: .*\n.*"Tokenizer"/],
    [`${SCALE}ouput: x.csv\n`, /spec\.yaml:4: unknown key "ouput"\n.*"output"/],
    [`${SCALE}input: {delimeter: x}\n`, /spec\.yaml:4: .*\n.*"delimiter"/],
    [`${SCALE}   oops: [\n`, /spec\.yaml:4: this is not valid YAML/],
    [`${SCALE}    outputCol: !!js/function f\n`, /spec\.yaml:4: this is not valid YAML/],
  ])('a spec is refused before its input is opened: %#', async ([spec, message]) => {
    expectOneMessage(await folderWith({ 'spec.yaml': spec }).runHere('pipeline run spec.yaml absent.csv'), 2, message);
  });

  test.for([
    [(text) => text.replace('"formatVersion": 1', '"formatVersion": 99'), /formatVersion 99.*newer.*\n.*upgrade/],
    [(text) => text.slice(0, 150), /JSON is broken/],
    [(text) => text.replace('"std": [2]', '"std": ["big"]'), /stages\[0\]\.state\.std\[0\] must be a number/],
    [(text) => text.replace('"std": [2]', '"std": [2, 3]'), /stages\[0\]\.state/],
    [(text) => text.replace('"withMean": false', '"withMean": 1'), /stages\[0\]\.params\.withMean/],
    [(text) => text.replace('"type": "int"', '"type": "integer"'), /input\.columns\[0\]\.type/],
  ])('a damaged model is refused with its key: %#', async ([damage, message]) => {
    const folder = folderWith(SMALL);
    folder.write('model.json', damage(await folder.outputHere('fit spec.yaml in.csv')));
    expectOneMessage(await folder.runHere('transform model.json absent.csv'), 2, message);
  });
});

describe('bad data and failed I/O exit 1', () => {
  test('the message has the file, the line, the stage and the column', () => {
    const folder = folderWith({ 'a.csv': 'city,n\nOslo,z\n', 'b.csv': 'city,n\nOslo,"x\ny"\n\nPune,z\n', ...OLD });
    folder.output('fit string-indexer a.csv --input-col city -o m.json');
    const before = folder.list();
    const message = /b\.csv:5: stage 1 \(StringIndexer\): column "city" has "Pune".*\n.*handleInvalid/;
    expectOneMessage(folder.run('transform m.json a.csv b.csv --select city -o out.csv'), 1, message);
    expectUntouched(folder, before);
  });

  test('the line is right in a later pass, after rows were dropped', { tags: 'slow' }, () => {
    const stages = [
      { type: 'StringIndexer', inputCol: 'c', handleInvalid: 'skip' },
      { type: 'VectorAssembler', inputCols: ['c', 'x'] },
    ];
    const folder = folderWith({ 'spec.yaml': { stages }, 'in.csv': `c,x\n${'a,1\n,1\n'.repeat(900_000)}a,\n` });
    expectOneMessage(
      folder.run('pipeline run spec.yaml in.csv -o out.csv'),
      1,
      /in\.csv:1800002: stage 2 .*"x" is null/,
    );
  });

  test('data that lacks a column of the model', () => {
    const folder = folderWith({ ...SMALL, 'new.csv': 'y\n1\n' });
    folder.output('fit spec.yaml in.csv -o m.json');
    expectOneMessage(folder.run('transform m.json new.csv'), 1, /new\.csv: stage 1 .*no column "x"/);
    expectOneMessage(folder.run('transform m.json absent.csv'), 1, /absent\.csv: .*no such file/);
  });

  test('an output that cannot be written is found before the input is read', () => {
    const folder = folderWith({ ...SMALL, 'in.csv': 'x\n1,2\n' });
    expectOneMessage(
      folder.run('pipeline run spec.yaml in.csv -o absent/out.csv'),
      1,
      /absent\/out\.csv: cannot write/,
    );
    expectOneMessage(folder.run('fit spec.yaml in.csv -o in.csv/model.json'), 1, /model\.json: cannot write/);
  });

  test.skipIf(process.getuid() === 0)('a folder without permission', () => {
    const folder = folderWith(SMALL);
    mkdirSync(folder.path('locked'), { mode: 0o555 });
    expectOneMessage(folder.run('fit spec.yaml in.csv -o locked/m.json'), 1, /permission is denied/);
  });

  test('a full disk', { tags: 'slow' }, () => {
    const folder = folderWith({ ...SMALL, ...OLD, 'in.csv': MANY_ROWS });
    const before = folder.list();
    if (existsSync('/dev/full'))
      expectOneMessage(folder.run('transform none.yaml in.csv -o /dev/full'), 1, /disk is full/);
    const limited = folder.shell('ulimit -f 100; featmill pipeline run spec.yaml in.csv -o out.csv --model model.json');
    expectOneMessage(limited, 1, /out\.csv: cannot write/);
    expectUntouched(folder, before);
  });

  test('a dead worker', () => {
    const killer = "if (!require('node:worker_threads').isMainThread) process.exit(9);";
    const folder = folderWith({ ...SMALL, ...OLD, 'in.csv': MANY_ROWS, 'killer.cjs': killer });
    const before = folder.list();
    const env = { ...process.env, NODE_OPTIONS: `--require ${folder.path('killer.cjs')}` };
    expectOneMessage(
      folder.run('pipeline run spec.yaml in.csv -o out.csv --model model.json --threads 2', { env }),
      1,
      /worker thread died/,
    );
    expectUntouched(folder, before);
  });
});

describe('signals', () => {
  /** A transform that has written some rows, and waits for more. */
  async function interrupt(signal) {
    const folder = folderWith({ ...SMALL, ...OLD });
    mkdirSync(folder.path('tmp'));
    const before = folder.list();
    const env = { ...process.env, TMPDIR: folder.path('tmp') };
    const child = folder.start('pipeline run none.yaml -o out.csv --model model.json', { env });
    const messages = child.stderr.toArray();
    await new Promise((written) => child.stdin.write(MANY_ROWS.repeat(3), written));
    while (!folder.list().some((name) => name.endsWith('.tmp'))) await setTimeout(10);
    child.kill(signal);
    const [, endedBy] = await once(child, 'exit');
    expect(endedBy).toBe(signal);
    expect(readdirSync(folder.path('tmp'))).toEqual([]);
    return { folder, before, stderr: (await messages).join('') };
  }

  test.for(['SIGINT', 'SIGTERM'])('%s leaves nothing behind', { tags: 'slow' }, async (signal) => {
    const { folder, before, stderr } = await interrupt(signal);
    expect(stderr).toBe(`featmill: stopped by ${signal}; no file was changed\n`);
    expectUntouched(folder, before);
  });

  test('after SIGKILL the old files are whole', { tags: 'slow' }, async () => {
    const { folder } = await interrupt('SIGKILL');
    expect([folder.read('out.csv'), folder.read('model.json')]).toEqual(Object.values(OLD));
  });
});

describe('as a shell user expects', () => {
  test('a reader that leaves ends the run quietly', () => {
    const folder = folderWith({ ...SMALL, 'in.csv': MANY_ROWS });
    expect(folder.shell('featmill transform none.yaml in.csv | head -1')).toMatchObject({
      status: 0,
      stdout: 'x\n',
      stderr: '',
    });
  });

  test('a reader that leaves does not cost the model', { tags: 'slow' }, () => {
    const folder = folderWith({ ...SMALL, 'in.csv': MANY_ROWS });
    expect(folder.shell('featmill pipeline run spec.yaml in.csv --model m.json | head -1').status).toBe(0);
    expect(folder.read('m.json')).toBe(folder.output('fit spec.yaml in.csv'));
  });

  test('writing over the input is safe, and keeps its permissions', () => {
    const folder = folderWith(SMALL);
    folder.shell('chmod 600 in.csv; featmill pipeline run spec.yaml in.csv -o in.csv');
    expect(folder.read('in.csv')).toBe(SCALED);
    expect(statSync(folder.path('in.csv')).mode & 0o777).toBe(0o600);
  });

  test('a symbolic link stays one', () => {
    const folder = folderWith(SMALL);
    symlinkSync('real.csv', folder.path('link.csv'));
    folder.output('pipeline run spec.yaml in.csv -o link.csv');
    expect(lstatSync(folder.path('link.csv')).isSymbolicLink()).toBe(true);
    expect(folder.read('real.csv')).toBe(SCALED);
  });

  test.for([
    'featmill pipeline run spec.yaml in.csv -o /dev/null && test -c /dev/null && featmill pipeline run spec.yaml in.csv',
    'mkfifo p; cat p & featmill pipeline run spec.yaml in.csv -o p; wait; test -p p',
    'mkfifo p; cat in.csv > p & featmill pipeline run spec.yaml p',
    'featmill pipeline run <(cat spec.yaml) <(cat in.csv) -o >(cat) | cat',
    'gzip < in.csv | featmill pipeline run spec.yaml',
    'featmill pipeline run spec.yaml - < in.csv -o out.csv.gz && gunzip < out.csv.gz',
    'featmill transform none.yaml in.csv --to parquet | featmill pipeline run spec.yaml --from parquet',
  ])('%s', (line) => expect(folderWith(SMALL).shell(line)).toMatchObject({ status: 0, stdout: SCALED }));

  test('on a pipe, rows come out before the input ends', async () => {
    const child = folderWith().start('transform binarizer --input-col x');
    child.stdin.write('x\n5\n');
    let output = '';
    child.stdout.on('data', (data) => {
      output += data;
    });
    await expect.poll(() => output, { timeout: 60_000 }).toBe('x\n1.0\n');
    child.stdin.write('-5\n');
    await expect.poll(() => output, { timeout: 60_000 }).toBe('x\n1.0\n0.0\n');
    child.stdin.end();
    expect(await once(child, 'exit')).toEqual([0, null]);
  });
});
