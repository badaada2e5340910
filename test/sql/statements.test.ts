import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { FeatmillError, UsageError } from '../../src/errors.ts';
import { planStatement } from '../../src/sql/plan.ts';
import { inlineFunctions } from '../../src/sql/user-functions.ts';
import { MissingColumnError } from '../../src/table/schema.ts';
import { folderWith, ROOT, seededRandom } from '../helpers.ts';
import { errorOf, plan, query, SCHEMA, sqlSpec } from './support.ts';

describe('a bad statement is refused at its position', () => {
  test.each([
    ['SELECT id,, price FROM __THIS__', 'position 11: expected an expression'],
    ['SELECT id\nFROM __THIS__\nWHERE (price > 1', 'line 3, position 17: expected ")"'],
    ["SELECT 'open FROM __THIS__", 'position 8: this quotation never ends'],
    ['SELECT uper(item) FROM __THIS__', 'position 8: the function "uper" is not supported'],
    ['SELECT upper(item, 2) FROM __THIS__', 'position 8: upper does not take these 2 arguments'],
    ['SELECT id + tags FROM __THIS__', 'position 11: + does not work on int and array<string>'],
    ['SELECT * FROM __THIS__ WHERE price', 'position 30: a condition must be true or false'],
    ['SELECT *, price * 2 AS price FROM __THIS__', 'the result has two columns named "price"'],
    ['SELECT day - day AS gap FROM __THIS__', '"gap" is an interval'],
    ['SELECT sum(max(price)) FROM __THIS__', 'position 8: sum cannot hold an aggregate'],
    ['SELECT id FROM __THIS__ ORDER BY 2', 'position 34: the select list has the positions 1 to 1'],
    ['SELECT * FROM __THIS__ TABLESAMPLE (10M)', 'position 37: TABLESAMPLE by anything but'],
    ['SELECT * FROM __THIS__ t TABLESAMPLE (5 PERCENT)', "position 26: TABLESAMPLE goes before the table's alias"],
    [
      "SELECT session_window.start FROM __THIS__ GROUP BY session_window(day, '1 hour')",
      '"session_window" is not supported',
    ],
    ["SELECT id FROM __THIS__ WHERE window(day, '1 hour').start > day", 'window is not supported here'],
  ])('%j', (statement, message) => {
    const error = errorOf(() => plan(statement));
    expect(error).toBeInstanceOf(UsageError);
    expect(error.message).toContain(message);
  });

  test('a misspelt column, with the nearest name', () => {
    const error = errorOf(() => plan('SELECT t.prise FROM __THIS__ t'));
    expect(error).toBeInstanceOf(MissingColumnError);
    expect([error.column, error.hint, error.path]).toEqual(['prise', 'did you mean "price"?', ['statement']]);
  });

  test('by pipeline check', () => {
    const folder = folderWith({ 'spec.yaml': sqlSpec('SELECT prise FROM __THIS__'), 'in.csv': 'price\n1\n' });
    const { status, stderr } = folder.run('pipeline check spec.yaml in.csv');
    expect(stderr).toMatch(/position 8: there is no column "prise"[\s\S]*did you mean "price"/);
    expect(status).toBe(2);
  });
});

describe('a statement that would take for ever is refused', () => {
  const chain = (link) => Array.from({ length: 60 }, (_, at) => link(at + 1, at)).join(', ');
  const tables = chain((next, last) => `t${next} AS (SELECT * FROM t${last} UNION ALL SELECT * FROM t${last})`);
  test.each([
    ['parentheses', `SELECT ${'('.repeat(5000)}1${')'.repeat(5000)}`],
    ['a long chain of operators', `SELECT ${'id + '.repeat(50_000)}1 FROM __THIS__`],
    ['a long chain of joins', `SELECT 1 FROM __THIS__${', __THIS__'.repeat(20_000)}`],
    [
      'aliases that double',
      `SELECT id AS a0, ${chain((next, last) => `a${last} + a${last} AS a${next}`)} FROM __THIS__`,
    ],
    ['tables that double', `WITH t0 AS (SELECT id FROM __THIS__), ${tables} SELECT * FROM t60`],
  ])('%s', (_, statement) => {
    expect(errorOf(() => plan(statement)).message).toMatch(/too (deeply|large)/);
  });

  test('but a sum of 784 columns runs', async () => {
    const schema = Array.from({ length: 784 }, (_, at) => ({ name: `p${at}`, type: 'int' }));
    const statement = `SELECT ${schema.map(({ name }) => name).join(' + ')} AS ink FROM __THIS__`;
    expect(await query(statement, schema, [schema.map((_, at) => at)])).toEqual([[(784 * 783) / 2]]);
  });
});

test('a statement with random slips is planned or refused, and never crashes', { tags: 'slow' }, () => {
  const cases = [
    'SQLTransformer.json',
    'SQLTransformer-queries.json',
    'SQLTransformer-times.json',
    'SQLTransformer-nested.json',
  ].flatMap((name) => {
    return JSON.parse(readFileSync(join(ROOT, 'test/cases', name), 'utf8')).filter(({ stages }) => stages.length === 1);
  });
  const wordsOf = ({ stages }) => stages[0].statement.match(/\w+|'[^']*'|\S/g);
  const allWords = cases.flatMap(wordsOf);
  const random = seededRandom(7);
  const below = (count) => Math.floor(random() * count);
  const outcomes = { planned: 0, refused: 0 };
  for (let round = 0; round < 3000; round++) {
    const sample = cases[below(cases.length)];
    const words = wordsOf(sample);
    const added = Array.from({ length: below(2) }, () => allWords[below(allWords.length)]);
    words.splice(below(words.length), below(3), ...added);
    const schema = Object.entries(sample.types).map(([name, type]) => ({ name, type }));
    try {
      const { reads, fields } = planStatement(words.join(' '), undefined, schema);
      reads(new Set(fields.map(({ name }) => name)));
      outcomes.planned++;
    } catch (error) {
      expect(error, words.join(' ')).toBeInstanceOf(FeatmillError);
      expect(error.message, words.join(' ')).toMatch(/position \d+/);
      outcomes.refused++;
    }
  }
  expect(outcomes.planned).toBeGreaterThan(300);
  expect(outcomes.refused).toBeGreaterThan(300);
});

describe("the user's functions", () => {
  const functions = {
    bmi: '(kg, m) -> kg / (m * m)',
    isHeavy: '(kg, m) -> bmi(kg, m) > 25',
    shifted: '(xs, by) -> transform(xs, x -> x + by)',
  };
  const schema = ['x', 'm'].map((name) => ({ name, type: 'double' }));

  test('keep their arguments whole, call each other, and hide no column', async () => {
    const statement = 'SELECT BMI(x + 20, m) AS a, isHeavy(x, m) AS b, shifted(array(1, 2), x) AS c FROM __THIS__';
    expect(await query(statement, schema, [[80, 2]], functions)).toEqual([[25, false, [81, 82]]]);
  });

  test('are inlined into plain Spark SQL', () => {
    const statement = "SELECT isHeavy(x + 1, 2) AS b, 'bmi(1, 2)' FROM __THIS__";
    expect(inlineFunctions(statement, new Map(Object.entries(functions)))).toBe(
      "SELECT ((((x + 1)) / (((2)) * ((2)))) > 25) AS b, 'bmi(1, 2)' FROM __THIS__",
    );
  });

  test.each([
    [{ f: '(a) -> f(a)' }, 'calls itself'],
    [{ f: '(a) -> a + price' }, 'there is no parameter "price"'],
    [{ f: '(a, b) -> a + b' }, 'takes 2 arguments, not 1'],
    [{ f: 'a + 1' }, 'this is no function'],
    [{ abs: '(a) -> a' }, 'cannot be the name of a function'],
  ])('%j is refused', (bad, message) => {
    const error = errorOf(() => plan('SELECT f(id) FROM __THIS__', { schema: SCHEMA, functions: bad }));
    expect(error.message).toContain(message);
  });

  test('are saved with the model', () => {
    const spec = sqlSpec('SELECT bmi(kg, m) AS bmi FROM __THIS__', { functions });
    const folder = folderWith({ 'spec.yaml': spec, 'in.csv': 'kg,m\n80,2.0\n' });
    folder.output('fit spec.yaml in.csv -o model.json');
    expect(folder.output('transform model.json in.csv')).toBe('bmi\n20.0\n');
  });
});
