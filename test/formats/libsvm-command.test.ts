import { once } from 'node:events';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { folderWith, jsonLines } from '../helpers.ts';
import { dense } from './in-process.ts';

const SPECS = {
  'copy.yaml': { stages: [] },
  'scale.yaml': { stages: [{ type: 'MaxAbsScaler', inputCol: 'features', outputCol: 'scaled' }] },
};

function rowsOf(output) {
  return jsonLines(output).map((row) => ({ ...row, features: dense(row.features) }));
}

async function read(content, flags = '') {
  const folder = folderWith({ ...SPECS, 'in.libsvm': content });
  return rowsOf(await folder.outputHere(`transform copy.yaml in.libsvm --to jsonl ${flags}`.trim()));
}

async function fitted(training) {
  const folder = folderWith({ ...SPECS, 'train.libsvm': training });
  await folder.outputHere('fit scale.yaml train.libsvm -o model.json');
  return folder;
}

describe('LibSVM input', () => {
  const CLEAN = '1 1:2 3:4\n-1\n';

  it.each([
    ['comments and blank lines', '# made 12:30, by hand\n\n1 1:2 3:4 # 9:9\n-1#x\n'],
    ['+1 labels', '+1 1:2 3:4\n-1\n'],
    ['tabs and stray blanks', ' 1\t1:2\t\t3:4 \n-1\t\n'],
    ['unsorted indices', '1 3:4 1:2\n-1\n'],
    ['indices from 0', '1 0:2 2:4\n-1\n'],
    ['CRLF and no final line break', '1 1:2 3:4\r\n-1'],
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
    ['gzip', gzipSync(CLEAN)],
  ])('is read with %s', async (_, content) => {
    expect(await read(content)).toEqual([
      { label: 1, features: [2, 0, 4] },
      { label: -1, features: [0, 0, 0] },
    ]);
  });

  it('follows --index-base, --num-features and --types', async () => {
    const rows = await read('1 1:2\n', '--index-base 0 --num-features 3 --types label=boolean');
    expect(rows).toEqual([{ label: true, features: [0, 2, 0] }]);
  });

  it('settles base and width over all of a long pipe', () => {
    const folder = folderWith(SPECS);
    const input = `${'1 1:1\n'.repeat(700_000)}0 0:7 2:1\n`;
    const output = folder.output('transform copy.yaml --from libsvm --select features --vectors dense', { input });
    const lines = output.trimEnd().split('\n');
    expect([lines.length, lines[1], lines.at(-1)]).toEqual([700_002, '"[0.0,1.0,0.0]"', '"[7.0,0.0,1.0]"']);
  });

  it('settles them over all parts of a folder, and reads its key=value names', async () => {
    const folder = folderWith({ ...SPECS, 'in/zip=007/a.libsvm': '1 1:1\n', 'in/zip=120/a.libsvm': '0 0:5 2:1\n' });
    expect(rowsOf(await folder.outputHere('transform copy.yaml in --to jsonl'))).toEqual([
      { label: 1, features: [0, 1, 0], zip: '007' },
      { label: 0, features: [5, 0, 1], zip: '120' },
    ]);
  });

  it.each([
    ['a repeated index', '1 1:1\n# note\n0 2:1 1:3 2:5\n', /in\.libsvm:3: .*index 2 is in the row twice/],
    ['a value that is no number', '1 1:1\n0 2:x\n', /in\.libsvm:2: .*"2:x"/],
    ['a word for a label', 'yes 1:1\n', /in\.libsvm:1: .*"yes" is not a label/],
    ['an index that no vector can have', '1 99999999999:1\n', /in\.libsvm:1: .*past the limit/],
    ['a fault in a late chunk', `${'1 1:1\n'.repeat(700_000)}1 1\n`, /in\.libsvm:700001: /],
    ['a workbook', 'PK\x03\x04\0\0', /in\.libsvm: .*workbook/],
  ])('is refused with %s', async (_, content, message) => {
    const folder = folderWith({ ...SPECS, 'in.libsvm': content });
    const { status, stderr } = await folder.runHere('transform copy.yaml in.libsvm -o out.libsvm');
    expect(stderr).toMatch(message);
    expect(status).toBe(1);
    expect(folder.list()).not.toContain('out.libsvm');
  });
});

describe('a model that was fitted on LibSVM', () => {
  it('keeps the base and the width', async () => {
    const output = (await fitted('1 0:1 2:5\n')).output('transform model.json --from libsvm --to jsonl', {
      input: '1 1:3\n',
    });
    expect(rowsOf(output)[0].features).toEqual([0, 3, 0]);
  });

  it.each([
    ['past the width', '1 1:1\n1 4:3\n', /:2: .*"4:3" has an index past the width of 3/],
    ['below the base', '1 0:3\n', /:1: .*indices start at 1/],
  ])('refuses an index %s', async (_, input, message) => {
    const { status, stderr } = (await fitted('1 1:1 3:5\n')).run('transform model.json --from libsvm', { input });
    expect(stderr).toMatch(message);
    expect(status).toBe(1);
  });

  it('streams a pipe, and says what to give when a qid comes too late', async () => {
    const child = (await fitted('1 1:1 3:5\n')).start('transform model.json --from libsvm --to libsvm');
    child.stdin.write('1 2:3\n');
    expect(String(await once(child.stdout, 'data'))).toBe('1.0 2:3.0\n');
    child.stdin.end('1 qid:4 2:3\n');
    const [stderr, [status]] = await Promise.all([child.stderr.toArray(), once(child, 'exit')]);
    expect(stderr.join('')).toMatch(/:2: .*--types qid=long/s);
    expect(status).toBe(1);
  });
});

describe('LibSVM output', () => {
  function write(name, content, flags = '') {
    return folderWith({ ...SPECS, [name]: content }).runHere(`transform copy.yaml ${name} --to libsvm ${flags}`.trim());
  }

  it('keeps qid, as a column and in the line', async () => {
    const text = '2.0 qid:9007199254740993 1:0.5\n0.0 qid:7 2:1.0\n';
    expect((await write('in.libsvm', text)).stdout).toBe(text);
    expect((await read(text))[1]).toEqual({ label: 0, qid: 7, features: [0, 1] });
  });

  it('keeps several labels', async () => {
    expect((await read('2 1:1\n1,3 1:2\n')).map((row) => row.label)).toEqual([[2], [1, 3]]);
    expect((await write('in.libsvm', '2 1:1\n1,3 1:2\n')).stdout).toBe('2.0 1:1.0\n1.0,3.0 1:2.0\n');
  });

  it('takes the selected number and vector, with zeros on request', async () => {
    const row = '{"price":3,"v":[0,2.5]}\n';
    expect((await write('in.jsonl', row, '--select price,v')).stdout).toBe('3 2:2.5\n');
    expect((await write('in.jsonl', row, '--select price,v --vectors dense --index-base 0')).stdout).toBe(
      '3 0:0.0 1:2.5\n',
    );
  });

  it('refuses a null label with its line', async () => {
    const { status, stderr } = await write('in.jsonl', '{"label":1,"features":[1]}\n{"label":null,"features":[1]}\n');
    expect(stderr).toMatch(/in\.jsonl:2: .*"label" has a null/);
    expect(status).toBe(1);
  });
});
