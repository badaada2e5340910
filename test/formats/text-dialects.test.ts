// What is guessed about a text file: its format, its header, its comments, and the notation of its values.
import { describe, expect, test } from 'vitest';
import { readRows } from './support.ts';

const valuesOf = (rows) => rows.map((row) => Object.values(row));
const assembling = (...inputCols) => [{ type: 'VectorAssembler', inputCols, handleInvalid: 'keep' }];

describe('the first line', () => {
  test.for([
    '5.1,3.5,setosa\n4.9,3.0,setosa\n',
    '5.1,3.5,setosa\n7.0,3.2,versicolor\n',
    '39, State-gov, 77516\n50, Self-emp, 83311\n',
    '1,good film\n0,bad film\n',
    'M,0.455,15\nM,0.35,7\n',
    'b,30.83,?\na,58.67,4\nb,24.5,0\n',
    '0,0,1\n1,0,1\n',
    'p,x,p\ne,x,p\np,b,e\n',
    '2024-01-01,rain\n2024-01-02,sun\n',
    '1,5;2,5\n3,5;4,5\n',
    '5.1\n4.9\n',
  ])('is data in %j', async (content) => {
    const { rows, notices } = await readRows(content);
    expect(rows).toHaveLength(content.trim().split('\n').length);
    expect(Object.keys(rows[0])[0]).toBe('_c0');
    expect(notices).toContain('--header overrides this');
    expect((await readRows(content, { flags: '--header' })).rows).toHaveLength(rows.length - 1);
  });

  test.for([
    'country,2019,2020\nPeru,1.5,2.5\nChad,3,4\n',
    '2019,2020\n1.5,2.5\n',
    'name,0.5,0.95\nfoo,1.2,3.4\nbar,2,3\n',
    '0,1,label\n5.1,3.5,setosa\n4.9,3,setosa\n',
    'region,1/22/20,1/23/20\nNorth,1,2\n',
    'x,1.5,y\n1,2.5,3\n',
    'name,city\nname,Oslo\nAnn,Pune\n',
    'a,7\nx,1\na,7\ny,2\n',
  ])('is the header in %j', async (content) => {
    const [header, ...body] = content.trim().split('\n');
    const { rows } = await readRows(content);
    expect(Object.keys(rows[0]).sort()).toEqual(header.split(',').sort());
    expect(rows).toHaveLength(body.length);
  });

  test('a name that stands twice gets a number', async () => {
    const { rows, notices } = await readRows('a,b,a,a_2,a\n1,2,3,4,5\n');
    expect(rows).toEqual([{ a: 1, b: 2, a_3: 3, a_2: 4, a_4: 5 }]);
    expect(notices).toContain('"a" twice');
  });
});

describe('row names', () => {
  test.for([
    ['"mpg","cyl"\n"Mazda",21.5,6\n"Fiat",32.4,4\n', 'Mazda'],
    ['mpg\tcyl\nMazda\t21.5\t6\nFiat\t32.4\t4\n', 'Mazda'],
    ['"mpg" "cyl"\n"Mazda RX4" 21.5 6\n"Fiat 128" 32.4 4\n', 'Mazda RX4'],
    [',mpg,cyl\n0,21.5,6\n1,32.4,4\n', 0],
  ])('are a first column in %j', async ([content, name]) => {
    const { rows, notices } = await readRows(content);
    expect(rows[0]).toEqual({ _c0: name, mpg: 21.5, cyl: 6 });
    expect(notices).toContain('--no-row-names');
  });

  test('are not guessed from decimal commas or repeated values, or against the flag', async () => {
    await expect(readRows('a,b\nx,y,z\n')).rejects.toThrow('3 cells');
    await expect(readRows('x\n1,5\n2,5\n')).rejects.toThrow('2 cells');
    await expect(readRows('id,name\n1,Lee, Ann\n2,Wu, Bo\n')).rejects.toThrow('3 cells');
    await expect(readRows('a,b\n1,2,3\n1,5,6\n')).rejects.toThrow('3 cells');
    await expect(readRows('a,b\nx,2,3\ny,5,6\n', { flags: '--no-row-names' })).rejects.toThrow('3 cells');
  });
});

describe('runs of spaces', () => {
  test.for([
    '18.0   8   307.0\n15.0   8   350.0\n',
    '  18.0 8 307.\n  15.0 8 350.  \r\n\n',
    '18.0\t8\t\t307.0\n15.0\t8\t350.0\n',
    'mpg cyl size\n18.0 8 307.0\n15.0 8 350.0',
  ])('separate the cells of %j', async (content) => {
    const { rows, notices } = await readRows(content, { name: 'cars.data' });
    expect(valuesOf(rows)).toEqual([
      [18, 8, 307],
      [15, 8, 350],
    ]);
    expect(notices).toContain('runs of spaces');
  });

  test('a quoted name after a tab', async () => {
    const { rows } = await readRows('18.0   8  70\t"chevy malibu"\n15.0   8  70\t"buick ""320"""\n');
    expect(valuesOf(rows)[1]).toEqual([15, 8, 70, 'buick "320"']);
  });

  test.for(['full name\nAnn Lee\nBo Wu\n', 'street address\n12 Main\n13 Oak\n', 'n\n1 234\n5 678\n'])(
    'leave the one column of %j alone',
    async (content) => {
      expect(Object.keys((await readRows(content)).rows[0])).toEqual([content.split('\n')[0]]);
    },
  );

  test('the flag splits words too, and a short row is refused with its line', async () => {
    const flags = '--delimiter whitespace';
    expect((await readRows('a  b\nx\ty\n', { flags })).rows).toEqual([{ a: 'x', b: 'y' }]);
    await expect(readRows('a b\nx y\n\nz\n', { flags })).rejects.toThrow(/in\.csv:4: .*1 cell/);
  });
});

describe('comments', () => {
  const comments = (count) => Array.from({ length: count }, (_, at) => `# note ${at}, "of ${count}\n`).join('');

  test.for([1, 30, 9000])('%i lines above the header are skipped', async (count) => {
    const { rows, notices } = await readRows(`${comments(count)}a,b\n1,2\n3,4\n`);
    expect(valuesOf(rows)).toEqual([
      [1, 2],
      [3, 4],
    ]);
    expect(notices).toContain(`line ${count + 1}`);
  });

  test('a header or a cell that starts with # stays', async () => {
    expect((await readRows('## made by x\n#id,n\n1,2\n')).rows).toEqual([{ '#id': 1, n: 2 }]);
    expect((await readRows('#,name\n#fff,white\nx,y\n')).rows).toHaveLength(2);
    expect((await readRows('# of items\n1\n2\n')).rows).toHaveLength(2);
  });

  test('--comment skips them anywhere, but not inside quotes, and lines keep their numbers', async () => {
    const content = '% top, "x\na,b\n% it"s\r\n1,"x\n% y"\n%\n2,z\n% end';
    expect((await readRows(content, { flags: '--comment %' })).rows).toEqual([
      { a: 1, b: 'x\n% y' },
      { a: 2, b: 'z' },
    ]);
    await expect(readRows('a,b\n#\n1,2\n3\n', { flags: '--comment #' })).rejects.toThrow('in.csv:4');
    await expect(readRows('a,b\n1,2\n# note\n')).rejects.toThrow("--comment '#'");
  });
});

describe('the format of a file with no extension', () => {
  test('LibSVM', async () => {
    const { rows, notices } = await readRows('+1 3:1 11:1\n-1 5:1', { name: 'a1a', flags: '--vectors sparse' });
    expect(rows[0]).toEqual({ label: 1, features: { size: 11, indices: [2, 10], values: [1, 1] } });
    expect(notices).toContain('reading it as LibSVM');
  });

  test('JSON Lines, but not times of day', async () => {
    expect((await readRows('{"a":1,"b":2}\n', { name: 'data' })).rows).toEqual([{ a: 1, b: 2 }]);
    expect((await readRows('10:30\n11:45\n', { name: 'data' })).notices).not.toContain('LibSVM');
  });

  test.for([
    ['a\tb\n1\t2\n', 'tsv'],
    ['a,b\n1,2\n', 'csv'],
    ['1 1:0.5\n0 2:1\n', 'libsvm'],
  ])('a .txt of %j stays lines, with a notice', async ([content, format]) => {
    const { rows, notices } = await readRows(content, { name: 'in.txt' });
    expect(rows).toEqual(content.match(/.+/g).map((value) => ({ value })));
    expect(notices).toContain(`--from ${format}`);
  });

  test('prose gets no notice', async () => {
    expect((await readRows('Yes, sir\nNo, madam\n', { name: 'in.txt' })).notices).not.toContain('--from');
  });
});

describe('the last row', () => {
  test.for([
    'name,n\na,20\nb,35\nTotal,55\n',
    'id;name;n\n1;a;1.000,5\n2;b;2,5\n;Summe;1.003\n;;\n',
    'name,n\na,$20\nb,$35\n"Grand total:",$55',
  ])('of %j is kept, with a warning', async (content) => {
    const { rows, notices } = await readRows(content);
    expect(rows).toHaveLength(3);
    expect(notices).toContain('is the sum of the others');
  });

  test('a long file is judged by the label', async () => {
    const flags = '--select n';
    expect(
      (await readRows(`name,n\n${`${'x'.repeat(999)},1\n`.repeat(2500)}Total,2500\n`, { flags })).notices,
    ).toContain('looks like the sum');
  });

  test('a company named Total is no sum', async () => {
    expect((await readRows('name,n\nShell,20\nBP,35\nTotal,31\n')).notices).not.toContain('sum');
  });

  test('an empty one of two columns is left out', async () => {
    expect((await readRows('a,b\n1,2\n,\n')).rows).toEqual([{ a: 1, b: 2 }]);
    expect((await readRows('a,b\n1,2\n,\n', { flags: '--keep-blank-rows' })).rows).toHaveLength(2);
  });
});

describe('dates', () => {
  test.for([
    ['d\n12/1/10 8:26\n12/13/10 9:00\n', '', '2010-12-01T08:26:00Z'],
    ['d\n12/1/10 8:26\n', '--date-order dmy', '2010-01-12T08:26:00Z'],
    ['d\n25/12/69\n', '', '1969-12-25'],
    ['d\n25.12.68\n', '--date-order dmy', '2068-12-25'],
    ['d\n24/12/25\n', '--date-order ymd', '2024-12-25'],
    ['d\n25.12.24\n', '--types d=date', '2024-12-25'],
    ['d\n1.2.10\n13.1.11\n', '', '1.2.10'],
    ['d\n13-11-12\n', '', '13-11-12'],
  ])('%j %s', async ([content, flags, expected]) => {
    expect((await readRows(content, { flags })).rows[0].d).toBe(expected);
  });

  test.for(['25/12/2024', '12\\/25\\/2024', '2024/12/25'])('%s in JSON', async (date) => {
    const stages = [{ type: 'SQLTransformer', statement: 'SELECT month(d) AS m FROM __THIS__' }];
    expect((await readRows(`{"d":"${date}"}\n`, { name: 'in.jsonl', stages })).rows).toEqual([{ m: 12 }]);
  });
});

describe('where a stage needs numbers', () => {
  test.for([
    [
      ['$1,234.50', '-$5', '($2.25)', '$1,000'],
      [1234.5, -5, -2.25, 1000],
    ],
    [
      ['(7.25)', '1,234.5-', '3.5'],
      [-7.25, -1234.5, 3.5],
    ],
    [
      ['45%', '12.3 %', '-0.7%'],
      [0.45, 0.123, -0.007],
    ],
    [
      ['1.234,50 €', '2.500 €'],
      [1234.5, 2500],
    ],
    [
      ['1', 'n/a', 'N/a', 'na', 'None', 'Null'],
      [1, 'NaN', 'NaN', 'NaN', 'NaN', 'NaN'],
    ],
    [
      ['\u22125', '１２', "1'234.5"],
      [-5, 12, 1234.5],
    ],
  ])('%j are numbers, and stay text elsewhere', async ([cells, numbers]) => {
    const files = {
      'in.csv': `x\n${cells.map((cell) => `"${cell}"`).join('\n')}\n`,
      'in.jsonl': cells.map((x) => JSON.stringify({ x })).join('\n'),
    };
    for (const [name, content] of Object.entries(files)) {
      const { rows } = await readRows(content, { name, stages: assembling('x'), flags: '--vectors dense' });
      expect(rows).toEqual(cells.map((x, at) => ({ x, features: [numbers[at]] })));
    }
  });

  test.for([
    ['$5\n€6', /in\.csv:3: .*"€6".*another currency/],
    ['€1.234\n€2.500', /two different numbers\n.*--decimal/],
    ['12 kg\n14 kg', /"12 kg".*\n.*regexp_extract/],
    ['red\nblue\n7', /"red".*\n.*StringIndexer/],
    ['1\n2\nmany', /"many".*\n.*--null/],
    ['[0.1 0.2 ... 0.9]', /NumPy shortened/],
  ])('%j is refused with a hint that fits', async ([cells, message]) => {
    await expect(readRows(`x\n${cells}\n`, { stages: assembling('x') })).rejects.toThrow(message);
  });

  test('a vector as NumPy prints it', async () => {
    const content = 'v\n[0.1 0.2 3. ]\n"[ 1.e-03 -2.e+00\n  4.e+00]"\n';
    const { rows } = await readRows(content, { stages: assembling('v'), flags: '--select features' });
    expect(valuesOf(rows)).toEqual([[[0.1, 0.2, 3]], [[0.001, -2, 4]]]);
    expect((await readRows(content)).rows[0].v).toBe('[0.1 0.2 3. ]');
  });
});

describe('--null with a number', () => {
  test.for([
    ['x\n1.5\n-200.0\n-2e2\n-200\n-200.000\n', 1.5],
    ['x;y\n1,5;a\n-200,0;a\n-200;a\n-200,000;a\n', 1.5],
    ['x\n1\n-200.0\n', 1],
    ['x\n10000000000\n-200.0\n', 1e10],
    ['x\nword\n-200.0\n', 'word'],
  ])('matches each spelling in %j', async ([content, kept]) => {
    const [first, ...others] = (await readRows(content, { flags: '--null -200' })).rows.map(({ x }) => x);
    expect(first).toBe(kept);
    expect(new Set(others)).toEqual(new Set([null]));
  });

  test('but not a code, or a thousand times the number', async () => {
    expect(valuesOf((await readRows('x\n007\n7\n', { flags: '--null 7' })).rows)).toEqual([['007'], [null]]);
    expect((await readRows('x;y\n1.000;1,5\n', { flags: '--null 1' })).rows[0].x).toBe(1000);
  });
});

test('--encoding-errors replace goes on past bad bytes, and counts them', async () => {
  const content = Buffer.concat([Buffer.from('é\ufffd\n'.repeat(20_000)), Buffer.from('a\xffb\xfe\n', 'latin1')]);
  await expect(readRows(content, { name: 'in.txt' })).rejects.toThrow(/:20001: .*\n.*--encoding-errors replace/);
  const { rows, notices } = await readRows(content, { name: 'in.txt', flags: '--encoding-errors replace' });
  expect(rows.at(-1)).toEqual({ value: 'a\ufffdb\ufffd' });
  expect(notices).toContain('replaced 2 invalid byte sequences');
});
