// Files as people save them give the rows of a clean one, or a message that names the cause.
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { folderWith, jsonLines } from '../helpers.ts';

const NONE = { 'none.yaml': 'stages: []' };
const CLEAN = 'name,size,ok\nJosé,1.5,true\nAnn,2000.25,false\n';
const ROWS = [
  { name: 'José', size: 1.5, ok: true },
  { name: 'Ann', size: 2000.25, ok: false },
];
const CHUNK_BYTES = 2 ** 21;

function read(content, flags = '', name = 'in.csv') {
  return folderWith({ ...NONE, [name]: content }).runHere(`transform none.yaml ${name} --to jsonl ${flags}`.trim());
}

const rowsOf = async (...args) => jsonLines((await read(...args)).stdout);
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('read without flags', () => {
  test.for([
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['a byte-order mark before a quoted header', `\ufeff${CLEAN.replace('name', '"name"')}`],
    ['UTF-16', utf16(`\ufeff${CLEAN}`), 'utf-16le'],
    ['UTF-16, big-endian and unmarked', utf16(CLEAN).swap16(), 'utf-16be'],
    ['Windows-1252', Buffer.from(CLEAN, 'latin1'), 'windows-1252'],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['no final line break', CLEAN.trimEnd()],
    ['semicolons', CLEAN.replaceAll(',', ';'), '";"'],
    ['bars', CLEAN.replaceAll(',', '|'), '"|"'],
    ['tabs', CLEAN.replaceAll(',', '\t'), 'tabs'],
    ['a sep= line', `sep=;\n${CLEAN.replaceAll(',', ';')}`],
    ['decimal commas', 'name;size;ok\nJosé;1,5;true\nAnn;2.000,25;false\n', 'decimal'],
    ['quoted decimal commas', 'name,size,ok\nJosé,"1,5",true\nAnn,"2000,25",false\n', 'decimal'],
    ['thousands', CLEAN.replace('2000.25', '"2,000.25"'), 'thousands'],
    ['blank lines', `\n${CLEAN.replaceAll('\n', '\n\n')}  \n`],
    ["a spreadsheet's empty rows", `${CLEAN},,\n,,\n`, 'empty rows'],
    ['a title', `Sizes in May\n\n${CLEAN}`, 'line 3'],
    ['a title as wide as the table', `Sizes in May,,\n,,\n${CLEAN}`, 'line 3'],
    ['spaces around names and numbers', ' name ,size,ok\nJosé, 1.5 ,true\nAnn,2000.25 , false\n'],
    ['a space after each comma', CLEAN.replaceAll(',', ', ')],
    ['a trailing delimiter', CLEAN.replaceAll('\n', ',\n')],
    ['a trailing delimiter on the rows alone', CLEAN.replace(/(true|false)/g, '$1,')],
    ['TRUE and False', CLEAN.replace('true', 'TRUE').replace('false', 'False')],
    ['gzip under any name', gzipSync(CLEAN)],
  ])('%s', async ([, content, notice]) => {
    const { stdout, stderr } = await read(content);
    expect(jsonLines(stdout)).toEqual(ROWS);
    expect(stderr).toContain(notice ?? '2 rows out');
    if (!notice) expect(stderr.trim().split('\n')).toHaveLength(1);
  });

  test('a guess that could go the other way is told', async () => {
    expect((await read('a;b\n1.234;x\n')).stderr).toMatch(/in\.csv:2: .*"1.234".*--decimal comma/);
    expect((await read('1,2\n3,4\n')).stderr).toContain('--no-header');
    expect(await read('1.5,2\n')).toMatchObject({
      stdout: '{"_c0":1.5,"_c1":2}\n',
      stderr: expect.stringContaining('--header'),
    });
  });

  test('an upper-case extension', async () => {
    expect(await rowsOf('{"a":1}\n', '', 'IN.JSONL')).toEqual([{ a: 1 }]);
  });

  test('the spellings of numbers', async () => {
    expect((await rowsOf('x\n1e-3\n+5\n.5\ninf\n-Infinity\nNaN\n')).map(({ x }) => x)).toEqual([
      0.001,
      5,
      0.5,
      'Infinity',
      '-Infinity',
      'NaN',
    ]);
  });

  test('dates whose order the file settles', async () => {
    expect(await rowsOf('d\n03/04/2024\n25/12/2024\n')).toEqual([{ d: '2024-04-03' }, { d: '2024-12-25' }]);
    expect(await rowsOf('d\n03/04/2024\n', '--date-order mdy')).toEqual([{ d: '2024-03-04' }]);
  });

  test("Spark's export: parts, markers and backslashes", async () => {
    const parts = {
      'out/part-0.csv': 'a,b\n"say \\"hi\\", ok",1\n',
      'out/part-1.csv': '',
      'out/part-2.csv': 'a,b\nc,2\n',
    };
    const folder = folderWith({ ...NONE, ...parts, 'out/_SUCCESS': '', 'out/.part-0.csv.crc': '\0' });
    expect(await folder.outputHere('transform none.yaml out')).toBe('a,b\n"say ""hi"", ok",1\nc,2\n');
  });

  test('an empty line in a file of one column is a null, and in text an empty string', async () => {
    expect(await rowsOf('x\n1\n\n3\n\n')).toEqual([{ x: 1 }, { x: null }, { x: 3 }]);
    expect(await rowsOf('x\n1\n\n', '--keep-blank-rows')).toEqual([{ x: 1 }, { x: null }]);
    expect(await rowsOf('a,"b\n\n1\n', '', 'in.txt')).toEqual([{ value: 'a,"b' }, { value: '' }, { value: '1' }]);
  });
});

describe('refused with the line', () => {
  test.for([
    ['a short row', 'a,b\n1,2\n3\n', /in\.csv:3: .*1 cell.*2 columns/],
    ['a long row after a quoted line break', 'a,b\n"x\ny",2\n3,4,5\n', /in\.csv:4: .*3 cells/],
    ['an unclosed quote', 'a,b\n1,2\n3,"x\n4,5\n', /in\.csv:3: .*never closed/],
    ['a workbook', 'PK\x03\x04\x14\0\x06\0', /in\.csv: .*workbook/],
    ['binary', Uint8Array.from({ length: 256 }, (_, byte) => byte), /in\.csv: .*binary/],
    ['a truncated gzip', gzipSync(CLEAN.repeat(50)).subarray(0, 40), /in\.csv: .*truncated/],
    [
      'mixed encodings',
      Buffer.concat([Buffer.from(CLEAN), Buffer.from('Zoë,1,true\n', 'latin1')]),
      /in\.csv:4: .*\n.*--encoding/,
    ],
  ])('%s', async ([, content, message]) => {
    const { status, stderr, stdout } = await read(content);
    expect(stderr).toMatch(message);
    expect([status, stdout]).toEqual([1, '']);
  });

  test('1,234 is not guessed at', async () => {
    const folder = folderWith({ 'in.csv': 'n,x\n1,7\n2,"1,234"\n' });
    const command = 'transform binarizer in.csv --input-col x --threshold 100 --select x';
    const { status, stderr } = await folder.runHere(command);
    expect(stderr).toMatch(/in\.csv:3: stage 1 .*"1,234".*\n.*--decimal/);
    expect(status).toBe(1);
    expect(await folder.outputHere(`${command} --decimal point`)).toBe('x\n0.0\n1.0\n');
    expect(await folder.outputHere(`${command} --decimal comma`)).toBe('x\n0.0\n0.0\n');
  });

  test('03/04/2024 is not guessed at', async () => {
    expect(await read('d\n03/04/2024\n')).toMatchObject({
      stdout: '{"d":"03/04/2024"}\n',
      stderr: expect.stringMatching(/:2: .*--date-order/),
    });
    expect(await read('d\n03/04/2024\n', '--types d=date')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/:2: .*\n.*--date-order/),
    });
  });

  test('a line that is not JSON, and a bad vector', async () => {
    expect((await read('{"a":1}\n\n{"a":2,}\n', '', 'in.jsonl')).stderr).toMatch(/in\.jsonl:3: .*not a JSON object/);
    expect((await read('v\n"(3,[2,1],[1.0,2.0])"\n')).stderr).toMatch(/in\.csv:2: .*indices must be ascending/);
  });
});

describe('cells keep their meaning', () => {
  const CODES = 'code,price,id,big\n007,1.10,208310224003697457,99999999999999999999\n7,2,1,1\n';

  test('what no stage rewrites leaves CSV as it came', async () => {
    const folder = folderWith({ 'in.csv': CODES, 'de.csv': 'a;b\n1,10;007\n', ...NONE });
    const lines = (await folder.outputHere('transform binarizer in.csv --input-col price --output-col b')).split('\n');
    expect(lines[1]).toBe('007,1.10,208310224003697457,99999999999999999999,1.0');
    expect(await folder.outputHere('transform none.yaml de.csv')).toBe('a,b\n1.10,007\n');
  });

  test('in another format an id is not rounded and a code stays text', async () => {
    expect((await read(CODES)).stdout).toContain(
      '{"code":"007","price":1.1,"id":208310224003697457,"big":"99999999999999999999"}',
    );
    expect(await rowsOf('x\n208310224003697457\n1.5\n')).toEqual([{ x: '208310224003697457' }, { x: '1.5' }]);
  });

  test('a code is a number to a stage that needs numbers, and a label to one that needs labels', async () => {
    const folder = folderWith({ 'in.csv': 'x\n0000008\n007\n7\n' });
    expect(await folder.outputHere('transform vector-assembler in.csv --input-cols x --select features')).toBe(
      'features\n[8.0]\n[7.0]\n[7.0]\n',
    );
    const model = JSON.parse(await folder.outputHere('fit string-indexer in.csv --input-col x'));
    expect(model.stages[0].state[0].labels).toEqual(['0000008', '007', '7']);
  });

  test('NA is missing among numbers and a label among words', async () => {
    const rows = await rowsOf('n,country\n1,ZA\nNA,NA\nN/A,DE\nNULL,DE\nnull,DE\n#N/A,DE\n');
    expect(rows.map(({ n }) => n)).toEqual([1, null, null, null, null, null]);
    expect(rows[1].country).toBe('NA');
    expect(await rowsOf('n,c\n-999,?\n', '--null -999 --null ?')).toEqual([{ n: null, c: null }]);
  });

  test('a column is found in another letter case only if one fits', async () => {
    const folder = folderWith({ 'one.csv': 'Age\n5\n', 'two.csv': 'Age,AGE\n5,6\n' });
    expect(await folder.outputHere('transform binarizer one.csv --input-col age')).toBe('Age\n1.0\n');
    expect((await folder.runHere('transform binarizer two.csv --input-col age')).status).toBe(2);
  });

  test('inputs are matched by name, and a mismatch names the file', async () => {
    const folder = folderWith({ ...NONE, 'a.csv': 'x,y\n1,2\n', 'b.csv': 'y;x\n4;3\n', 'c.csv': 'x,z\n1,2\n' });
    expect(await folder.outputHere('transform none.yaml a.csv b.csv')).toBe('x,y\n1,2\n3,4\n');
    expect(await folder.runHere('transform none.yaml a.csv c.csv')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/c\.csv: .*"y"/),
    });
  });

  test('--spreadsheet-safe keeps formulas text, and numbers numbers', async () => {
    const folder = folderWith({ ...NONE, 'in.csv': '=h,n\n=1+1,-5\n@a,+2\n-x,1\n+y,1\n' });
    expect(await folder.outputHere('transform none.yaml in.csv --spreadsheet-safe')).toBe(
      "'=h,n\n'=1+1,-5\n'@a,+2\n'-x,1\n'+y,1\n",
    );
    expect(await folder.outputHere('transform none.yaml in.csv')).toBe(folder.read('in.csv'));
  });

  test('control characters reach no message and no table', async () => {
    const folder = folderWith({ 'in.csv': 'a\x1b[2J,b\n\x1b[31m\x9b,1\n' });
    await folder.outputHere(['fit', 'string-indexer', 'in.csv', '--input-cols', 'a*', '-o', 'm.json']);
    const shown = [
      await folder.outputHere('inspect in.csv'),
      await folder.outputHere('inspect m.json'),
      (await folder.runHere('transform binarizer in.csv --input-cols a*')).stderr,
    ];
    for (const text of shown) {
      expect(text).toContain('\\u001b');
      expect(text.replaceAll('\n', '')).not.toMatch(/\p{Cc}/u);
    }
  });
});

describe('where a value sits changes nothing', () => {
  /** 7 MB: several chunks, and enough for the workers to start. */
  const INTEGERS = `x,y\n${'1000000000,\n'.repeat(600_000)}`;
  const LAST_LINE = 600_002;

  test('a late fraction widens the column, to a file, to a stream and from a pipe', { tags: 'slow' }, () => {
    const folder = folderWith({ ...NONE, 'in.csv': `${INTEGERS}1.5,7\n` });
    const expected = '{"x":1000000000.0,"y":null}\n{"x":1.5,"y":7}\n';
    expect(folder.shell('featmill transform none.yaml in.csv -o a.jsonl && tail -2 a.jsonl').stdout).toBe(expected);
    expect(folder.shell('featmill transform none.yaml in.csv --to jsonl | tail -2').stdout).toBe(expected);
    expect(folder.shell('cat in.csv | featmill transform none.yaml -o b.jsonl && tail -2 b.jsonl').stdout).toBe(
      expected,
    );
  });

  test('once rows have left a pipe, the run stops with the line and the flag', { tags: 'slow' }, () => {
    const folder = folderWith({ ...NONE, 'in.csv': `${INTEGERS}1.5,\n` });
    const { status, stderr } = folder.shell('cat in.csv | featmill transform none.yaml --to jsonl >/dev/null');
    expect(stderr).toMatch(new RegExp(`standard input:${LAST_LINE}: .*"1.5".*\n.*--types x=double`));
    expect(status).toBe(1);
  });

  test('in a pipe, a column is not typed by its empty start', { tags: 'slow' }, () => {
    const through = (data) => folderWith(NONE).run('transform none.yaml --to jsonl', { input: data });
    expect(through(`x,y\n${'1,\n'.repeat(200_000)}1.5,7\n`).stdout.endsWith('{"x":1.5,"y":7}\n')).toBe(true);
    expect(through(`${INTEGERS}1,word\n`).stdout.endsWith('{"x":1,"y":"word"}\n')).toBe(true);
    expect(through(`${INTEGERS}1,7\n`).stderr).toMatch(new RegExp(`:${LAST_LINE}: .*"7".*\n.*--types y=double`));
  });

  test('a late word in a column of numbers is quoted with its line', () => {
    const { status, stderr } = folderWith({ 'in.csv': `${INTEGERS}many,\n` }).run(
      'fit standard-scaler in.csv --input-col x',
    );
    expect(stderr).toContain(`in.csv:${LAST_LINE}: stage 1 (StandardScaler): column "x" has "many"`);
    expect(status).toBe(1);
  });

  test.for([
    ['code page', 'in.csv', 'a,b\n', 'x,1\n', Buffer.from('Zoë,2\n', 'latin1'), { a: 'Zoë', b: 2 }],
    ['backslash', 'in.csv', 'a,b\n', 'x,1\n', '"a \\"b\\" c",2\n', { a: 'a "b" c', b: 2 }],
    ['code', 'in.csv', 'a,b\n', '1,1\n', '007,2\n', { a: '007', b: 2 }],
    ['decimal comma', 'in.csv', 'a;b\n', '1;1\n', '1,5;2\n', { a: 1.5, b: 2 }],
    ['key', 'in.jsonl', '', '{"a":1}\n', '{"a":1,"b":2}\n', { a: 1, b: 2 }],
  ])('a late %s is understood', { tags: 'slow' }, ([, name, header, row, last, expected]) => {
    const folder = folderWith({
      ...NONE,
      [name]: Buffer.concat([Buffer.from(header + row.repeat(600_000)), Buffer.from(last)]),
    });
    expect(
      JSON.parse(folder.shell(`featmill transform none.yaml ${name} -o out.jsonl && tail -1 out.jsonl`).stdout),
    ).toEqual(expected);
  });

  test.for([
    ['a quoted line break', '"x\ny"', 'x\ny', 3],
    ['a UTF-8 character', '😀', '😀', 2],
    ['CRLF', 'x', 'x', 4],
  ])('a chunk may end inside %s', async ([, cell, value, bytesBeforeCut]) => {
    const filler = `${'a'.repeat(CHUNK_BYTES - bytesBeforeCut - 4)},1\r\n`;
    expect((await rowsOf(`t,n\r\n${filler}${cell},2\r\nz,3\r\n`)).slice(1)).toEqual([
      { t: value, n: 2 },
      { t: 'z', n: 3 },
    ]);
  });
});
