// What a new user types.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { describe, expect, test } from 'vitest';
import { progressLine } from '../../src/cli/display/console.ts';
import { buildProgram, COMMANDS, commandAt } from '../../src/cli/program.ts';
import { STAGES } from '../../src/stages/registry.ts';
import { folderWith, jsonLines, ROOT } from '../helpers.ts';

const PENGUINS = { 'penguins.csv': readFileSync(join(ROOT, 'fixtures/penguins.csv')) };
const widest = (text) => Math.max(...text.split('\n').map((line) => [...line].length));
const headerOf = (csv) => csv.split('\n')[0];

function runSpec(stages, data, flags = '') {
  return folderWith({ 'spec.yaml': { stages }, 'in.csv': data }).outputHere(
    `pipeline run spec.yaml in.csv ${flags}`.trim(),
  );
}

describe('beyond Spark', () => {
  test('a scaler gives number columns back, and a null stays null', async () => {
    const folder = folderWith({
      'train.csv': 'id,age,income\na,10,1\nb,20,3\nc,30,5\nd,,\n',
      'test.csv': 'id,age,income\n007,40,\n',
    });
    await folder.outputHere('fit standard-scaler train.csv --input-cols age,income --with-mean -o scale.json');
    expect(await folder.outputHere('transform scale.json test.csv')).toBe('id,age,income\n007,2.0,\n');
    await folder.outputHere(
      'fit StandardScaler train.csv --input-cols age --with-mean=true --with-std false -o centre.json',
    );
    expect(await folder.outputHere('transform centre.json test.csv')).toBe('id,age,income\n007,20.0,\n');
  });

  test('templates, kinds and exclusions', async () => {
    const stages = [{ type: 'MaxAbsScaler', inputCols: [':numeric', '!label'], outputCols: '{}_scaled' }];
    expect(await runSpec(stages, 'b,t,label,a\n2,x,1,-4\n')).toBe('b,t,label,a,b_scaled,a_scaled\n2,x,1,-4,1.0,-1.0\n');
  });

  test('a column of that very name wins over a pattern', async () => {
    expect(await runSpec([{ type: 'Binarizer', inputCols: ['a*'] }], 'a*,ab\n5,5\n')).toBe('a*,ab\n1.0,5\n');
  });

  test('one-hot on text is indexed first, and leaves no extra column', async () => {
    const stages = [{ type: 'OneHotEncoder', inputCols: ['n', 'c'], outputCols: '{}_hot', dropLast: false }];
    expect(await runSpec(stages, 'n,c\n0,x\n1,y\n1,y\n', '--expand *_hot')).toBe(
      'n,c,n_hot_0,n_hot_1,c_hot_y,c_hot_x\n0,x,1.0,0.0,0.0,1.0\n1,y,0.0,1.0,1.0,0.0\n1,y,0.0,1.0,1.0,0.0\n',
    );
  });

  test('Imputer fills text, and anything with a constant', async () => {
    const stages = [
      { type: 'Imputer', inputCol: 'c', strategy: 'mode' },
      { type: 'Imputer', inputCol: 'n', strategy: 'constant', fillValue: -1 },
    ];
    expect(await runSpec(stages, 'c,n\nx,1\n,2\ny,\ny,4\n')).toBe('c,n\nx,1\ny,2\ny,-1\ny,4\n');
  });

  test.for([{ minCount: 2 }, { maxCategories: 2 }])('rare labels share an index: %o', async (pooling) => {
    expect(await runSpec([{ type: 'StringIndexer', inputCol: 'c', ...pooling }], 'c\na\na\na\nb\nb\nc\nd\n')).toBe(
      'c\n0.0\n0.0\n0.0\n1.0\n1.0\n2.0\n2.0\n',
    );
  });

  test('--vectors chooses the form', async () => {
    const data = 'label,features\n1,"[0.0,2.5]"\n';
    expect(await runSpec([], data, '--vectors sparse')).toBe('label,features\n1,"(2,[1],[2.5])"\n');
    expect(await runSpec([], data, '--to libsvm')).toMatch(/^1(\.0)? 2:2.5\n$/);
    expect(await runSpec([], data, '--to libsvm --vectors dense --index-base 0')).toMatch(
      /^1(\.0)? 0:0(\.0)? 1:2.5\n$/,
    );
  });
});

describe('flags', () => {
  const binarize = (before, after) =>
    folderWith({ 'in.csv': 'a,b,c\n5,2,3\n' }).outputHere(
      `transform ${before} binarizer in.csv --input-col a ${after}`,
    );

  test.for(['--keep-blank-rows', '--quiet true', '--to csv', '--to=csv', '-o-'])(
    '%s may come before a stage',
    async (flag) => {
      expect(await binarize(flag, '--select a')).toBe('a\n1.0\n');
    },
  );

  test('items that are given again add up, and a list in brackets starts anew', async () => {
    expect(await binarize('--select c', '--select b,a')).toBe('c,b,a\n3,2,1.0\n');
    expect(await binarize('--select c', '--select [b]')).toBe('b\n2\n');
    expect(await binarize('--select c', '--select [b] --select a')).toBe('b,a\n2,1.0\n');
  });

  test('the help lists the opposite of a switch only where it is of use', async () => {
    const help = await folderWith().outputHere('transform standard-scaler --help');
    expect(help.match(/--no-[\w-]+/g)).toEqual([
      '--no-with-std',
      '--no-header',
      '--no-row-names',
      '--no-output-header',
    ]);
  });
});

describe('names all the way', () => {
  const DATA = 'x,y,c,t\n1,5,"a b",red fox\n2,5,"a:b",red\n4,5,é,hen\n';
  const assemble = (inputCols) => ({ type: 'VectorAssembler', inputCols });
  const namesAfter = async (stages, flags = '') =>
    headerOf(await runSpec(stages, DATA, `--select features --expand features ${flags}`));
  const oneHot = { type: 'OneHotEncoder', inputCol: 'c', dropLast: false };

  test('through scalers, selectors, polynomials, interactions and vocabularies', async () => {
    const scaled = [assemble(['x', 'y']), { type: 'MinMaxScaler', inputCol: 'features' }];
    expect(await namesAfter(scaled)).toBe('x,y');
    expect(await namesAfter([...scaled, { type: 'VarianceThresholdSelector' }])).toBe('x');
    expect(await namesAfter([...scaled, { type: 'PolynomialExpansion', inputCol: 'features' }])).toBe(
      'x,x^2,y,x*y,y^2',
    );
    expect(await namesAfter([oneHot, { type: 'Interaction', inputCols: ['x', 'c'] }])).toBe('x:c_a b,x:c_a:b,x:c_é');
    const counted = ['Tokenizer', 'CountVectorizer', 'IDF'].map((type) => ({ type, inputCol: 't' }));
    expect(await namesAfter([...counted, assemble(['t'])])).toBe('t_red,t_fox,t_hen');
  });

  test('they are unique, and --safe-names keeps them plain', async () => {
    expect(headerOf(await runSpec([assemble(['x'])], DATA, '--expand features'))).toBe('x,y,c,t,features_x');
    expect(await namesAfter([oneHot, assemble(['c'])], '--safe-names')).toBe('c_a_b,features_c_a_b,c_e');
  });
});

describe('inspect and pipeline init', () => {
  test('inspect DATA', async () => {
    const folder = folderWith(PENGUINS);
    const { rows, columns } = JSON.parse(await folder.outputHere('inspect penguins.csv --json'));
    expect(rows).toBe(344);
    expect(columns[0]).toMatchObject({ name: 'species', type: 'string', nulls: 0, distinct: 3 });
    expect(columns[0].commonest[0]).toEqual({ value: 'Adelie', count: 152 });
    expect(columns[5]).toMatchObject({
      name: 'body_mass_g',
      type: 'int',
      nulls: 2,
      distinct: 94,
      min: 2700,
      max: 6300,
    });
    expect(columns[5].histogram.reduce((sum, count) => sum + count)).toBe(342);
    expect(widest(await folder.outputHere('inspect penguins.csv'))).toBeLessThanOrEqual(80);
  });

  test('many distinct values are estimated, and marked so', async () => {
    const data = `n\n${Array.from({ length: 400_000 }, (_, at) => at).join('\n')}`;
    const [column] = JSON.parse(await folderWith({ 'in.csv': data }).outputHere('inspect in.csv --json')).columns;
    expect(column.distinctIsEstimate).toBe(true);
    expect(column.distinct / 400_000).toBeCloseTo(1, 1);
  });

  test('long values that begin alike are counted apart', async () => {
    const data = ['t', ...['a', 'b', 'b'].map((end) => 'p'.repeat(300) + end)].join('\n');
    const [{ commonest }] = JSON.parse(
      await folderWith({ 'in.csv': data }).outputHere('inspect in.csv --json'),
    ).columns;
    expect(commonest.map(({ count }) => count)).toEqual([2, 1]);
  });

  test('the spec of pipeline init runs as it is, and inspect shows its model', async () => {
    const folder = folderWith(PENGUINS);
    folder.write('spec.yaml', await folder.outputHere('pipeline init penguins.csv --label species'));
    const header = headerOf(await folder.outputHere('pipeline run spec.yaml --expand features --model m.json'));
    expect(header).toMatch(/^species,island_Biscoe,island_Dream,island_Torgersen,bill_length_mm,/);
    const shown = await folder.outputHere('inspect m.json');
    expect(shown).toMatch(/Biscoe +168 +█{16}/);
    expect(widest(shown)).toBeLessThanOrEqual(80);
    expect(await folder.outputHere('pipeline check spec.yaml')).toMatch(/species +string\nfeatures +vector/);
  });

  test('pipeline init leaves out ids, and copes with text, gaps and awkward names', async () => {
    const rows = Array.from({ length: 120 }, (_, at) => [
      at,
      `u${at}`,
      at % 7 ? `note ${at} about the mill` : '',
      at % 9 ? at % 2 > 0 : '',
      `k${at % 60}`,
      at % 5,
      at % 2,
    ]);
    const folder = folderWith({ 'in.csv': `row,user_id,"note: *",#ok,features,!n,y\n${rows.join('\n')}\n` });
    await folder.outputHere('pipeline init in.csv --label y -o spec.yaml');
    expect(folder.read('spec.yaml')).toMatch(/Left out: row \(an id\)\n# Left out: user_id \(an id\)[\s\S]*type: IDF/);
    const [first] = jsonLines(await folder.outputHere('pipeline run spec.yaml --expand all_features --to jsonl'));
    expect(Object.keys(first)).toEqual(expect.arrayContaining(['y', 'note: *_mill', '#ok', 'features_k0', '!n']));
  });

  test('pipeline init reads ? among numbers as missing, keeps words whole, and names what it leaves out', async () => {
    const texts = ['हिन्दी भाषा सीखें', 'আমি বাংলায় গাই', 'தமிழ் மொழி இனிது'];
    const rows = Array.from({ length: 30 }, (_, at) => [at, at === 20 ? '?' : at % 4, `${texts[at % 3]} ${at}`]);
    const table = `id,age,note\n${rows.join('\n')}\n`;
    const folder = folderWith({ 'in.csv': table });
    const { stdout, stderr } = folder.run('pipeline init', { input: table });
    expect(stderr).toMatch(/reads "\?" as a missing value[\s\S]*left out: id \(an id\)/);
    folder.write('spec.yaml', stdout);
    const [first] = jsonLines(await folder.outputHere('pipeline run spec.yaml in.csv --expand features --to jsonl'));
    expect(Object.keys(first)).toEqual(expect.arrayContaining(['age', 'note_हिन्दी', 'note_বাংলায়', 'note_தமிழ்']));
  });
});

describe('what the user is told', () => {
  test('rows in and out, and what each stage skipped or had not seen', async () => {
    const stages = [
      { type: 'StringIndexer', inputCol: 'a', labels: ['x'], handleInvalid: 'keep' },
      { type: 'StringIndexer', inputCol: 'b', labels: ['x'], handleInvalid: 'skip' },
    ];
    const folder = folderWith({ 'spec.yaml': { stages }, 'in.csv': 'a,b\nx,x\ny,x\nz,\n' });
    expect((await folder.runHere('transform spec.yaml in.csv')).stderr).toBe(
      'featmill: 3 rows in, 2 rows out\nfeatmill: stage 1 (StringIndexer) met 2 unseen labels in column "a": "y", "z"\nfeatmill: stage 2 (StringIndexer) skipped 1 row\n',
    );
    expect((await folder.runHere('transform spec.yaml in.csv --quiet --report r.json')).stderr).toBe('');
    expect(JSON.parse(folder.read('r.json'))).toMatchObject({
      rowsIn: 3,
      rowsOut: 2,
      stages: [{ unseen: 2 }, { skipped: 1 }],
    });
  });

  test('progress has the pass, the share, the rate and the time left', () => {
    const line = progressLine({ pass: 2, activity: 'fitting', done: 2 ** 28, total: 2 ** 30 }, 2);
    expect(line).toBe('pass 2, fitting: █████··············· 25%, 128 MB/s, 6 s left');
  });

  test.for(COMMANDS.map(([name]) => name))('the help of %s has examples', async (name) => {
    const words = name.split(' ');
    let help = '';
    const { command } = commandAt(await buildProgram(words), words);
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(help).toContain(`Examples:\n  featmill ${name}`);
  });

  test("a stage's parameters are listed, and are its flags", async () => {
    const folder = folderWith();
    expect(await folder.outputHere('stages standard-scaler')).toMatch(
      /withMean, --with-mean \(default false\)[\s\S]*Example/,
    );
    expect(await folder.outputHere('fit standard-scaler --help')).toContain('--no-with-std');
    expect(widest(await folder.outputHere('stages'))).toBeLessThanOrEqual(80);
  });

  test('completion in bash', { tags: 'slow' }, () => {
    const complete = (...words) => {
      const line = `eval "$(featmill completion bash)"; COMP_WORDS=(featmill ${words.join(' ')}); COMP_CWORD=${words.length}`;
      return folderWith().shell(`${line}; _featmill; echo "\${COMPREPLY[*]}"`).stdout.trim();
    };
    expect(complete('tr')).toBe('transform');
    expect(complete('pipeline', 'ch')).toBe('check');
    expect(complete('fit', 'standard')).toBe('standard-scaler');
    expect(complete('fit', 'standard-scaler', '--with-m')).toBe('--with-mean');
    expect(complete('transform', 'm.json', '--to', 'p')).toBe('parquet');
  });

  test('the JSON Schema takes every example, and refuses what the program refuses', () => {
    const isValid = new Ajv({ strict: false }).compile(
      JSON.parse(readFileSync(join(ROOT, 'spec.schema.json'), 'utf8')),
    );
    const stages = STAGES.map(({ name, example }) => ({ type: name, ...example.params }));
    expect(
      isValid({ input: { path: 'a.csv', null: 'NA', 'index-base': 0 }, stages, output: 'b.csv' }),
      JSON.stringify(isValid.errors),
    ).toBe(true);
    for (const stage of [{ type: 'Scaler' }, { type: 'IDF', minDocs: 1 }, { type: 'IDF', minDocFreq: -1 }]) {
      expect(isValid({ stages: [stage] })).toBe(false);
    }
  });
});
