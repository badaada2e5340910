import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseProfile, profileText } from '../../src/profile/compare/profile-file.ts';
import { folderWith, ROOT, seededRandom } from '../helpers.ts';

const SAVED_PROFILE = join(ROOT, 'test/models/profiles/1.json');

/** Trips with an id and a time that only move on. */
function trips(seed, count, first = 0) {
  const random = seededRandom(seed);
  const below = (limit) => Math.floor(random() * limit);
  return Array.from({ length: count }, (_, row) => ({
    trip_id: first + row,
    booking: `B${(first + row).toString(36)}x${below(1e6)}`,
    started: new Date(1.7e12 + (first + row) * 6e4).toISOString(),
    miles: (5 + 10 * random()).toFixed(2),
    riders: random() < 0.03 ? '' : 1 + below(4),
    payment: ['Card', 'Card', 'Cash', 'App'][below(4)],
    driver: `D${Math.floor(400 * random() ** 2)}`,
    note: Array.from({ length: 2 + below(6) }, () => `w${below(900)}`).join(' '),
  }));
}

const csvOf = (rows) => `${[Object.keys(rows[0]), ...rows.map(Object.values)].join('\n')}\n`;

/** Gives each problem as `column kind`. */
async function problemsOf(before, now, ...flags) {
  const folder = folderWith({ 'before.csv': csvOf(before), 'now.csv': csvOf(now) });
  const { status, stdout } = await folder.runHere(['compare', 'before.csv', 'now.csv', '--json', ...flags]);
  const { problems } = JSON.parse(stdout);
  expect(status).toBe(problems.length > 0 ? 3 : 0);
  return problems.map(({ column, kind }) => `${column} ${kind}`);
}

const training = trips(1, 5000);
const today = trips(2, 5000, 5000);
const changed = (change) => today.map((row, at) => ({ ...row, ...change(row, at) }));

test.each([
  ['nothing but ids and times', () => ({}), []],
  ['kilometres for miles', ({ miles }) => ({ miles: miles * 1.609 }), ['miles drift']],
  ['lower case', ({ payment }) => ({ payment: payment.toLowerCase() }), ['payment new-labels', 'payment drift']],
  [
    'lower case in many labels',
    ({ driver }) => ({ driver: driver.toLowerCase() }),
    ['driver new-labels', 'driver drift'],
  ],
  ['a third gone', (_, at) => (at % 3 === 0 ? { miles: '' } : {}), ['miles nulls']],
  ['one word among numbers', (_, at) => (at === 4990 ? { riders: 'two' } : {}), ['riders type']],
  ['a label that took over', (_, at) => (at % 2 ? { payment: 'App' } : {}), ['payment drift']],
  ['a new label in a tenth', (_, at) => (at % 10 ? {} : { payment: 'Coin' }), ['payment new-labels', 'payment drift']],
  ['a new label in one row', (_, at) => (at === 7 ? { payment: 'Coin' } : {}), []],
  ['texts cut short', ({ note }) => ({ note: note.slice(0, 12) }), ['note drift']],
  ['times from long ago', ({ started }) => ({ started: started.replace(/^\d{4}/, '1970') }), ['started drift']],
  ['fractions in whole numbers', (_, at) => (at === 9 ? { riders: 1.5 } : {}), []],
  ['a new column', () => ({ extra: 1 }), []],
])('%s', async (_, change, problems) => {
  expect(await problemsOf(training, changed(change))).toEqual(problems);
});

test('a dropped column is named, unless it is left out', async () => {
  const now = today.map(({ miles: _, ...row }) => row);
  expect(await problemsOf(training, now)).toEqual(['miles missing-column']);
  expect(await problemsOf(training, now, '--ignore', 'mil*')).toEqual([]);
});

test('flags set the thresholds', async () => {
  const now = changed(({ miles }, at) => ({ miles: miles * 1.609, riders: at % 3 ? 1 + (at % 4) : '' }));
  expect(await problemsOf(training, now)).toEqual(['riders nulls', 'miles drift']);
  expect(await problemsOf(training, now, '--max-psi', '50', '--max-nulls', '0.5')).toEqual([]);
});

test('samples of one table pass at any size', { tags: 'slow' }, async () => {
  const sizes = [10, 100, 1000];
  const pairs = sizes.flatMap((before) => sizes.map((now) => [before, now]));
  const problems = [];
  for (const [seed, [before, now]] of pairs.entries()) {
    problems.push(...(await problemsOf(trips(seed + 10, before), trips(seed + 100, now, before))));
  }
  expect(problems).toEqual([]);
});

test('a profile of version 1 opens whole, and is what inspect saves', () => {
  const saved = readFileSync(SAVED_PROFILE, 'utf8');
  expect(profileText(parseProfile(saved, 'profile'))).toBe(saved);
  const { output, read } = folderWith({ 'in.csv': csvOf(trips(1, 200)) });
  output('inspect in.csv --save p.json');
  expect(read('p.json')).toBe(saved);
});

test('a damaged profile gets an error that names it', () => {
  const saved = readFileSync(SAVED_PROFILE, 'utf8');
  expect(() => parseProfile(saved.replace('"profileVersion": 1', '"profileVersion": 2'), 'p')).toThrow(/^p: .*newer/);
  const random = seededRandom(3);
  for (let round = 0; round < 300; round++) {
    const at = Math.floor(random() * saved.length);
    const damaged = saved.slice(0, at) + ['null', '-', '[', '"', '1e999'][round % 5] + saved.slice(at + 1);
    try {
      expect(parseProfile(damaged, 'p').columns).toHaveLength(8);
    } catch (error) {
      expect([error.message.slice(0, 3), typeof error.hint]).toEqual(['p: ', 'string']);
    }
  }
});

test('the status is 3, from a pipe too, and a model narrows the columns', () => {
  const stages = [{ type: 'StandardScaler', inputCols: ['miles'] }];
  const now = csvOf(changed(() => ({ riders: 'many' })));
  const { run, output } = folderWith({ 'now.csv': now, 'spec.yaml': { stages } });
  const { status, stdout } = run(['compare', SAVED_PROFILE, '--json'], { input: now });
  expect([status, JSON.parse(stdout)]).toMatchObject([
    3,
    { passed: false, problems: [{ column: 'riders', kind: 'type' }] },
  ]);
  output('fit spec.yaml now.csv -o model.json');
  expect(output(['compare', SAVED_PROFILE, 'now.csv', '--model', 'model.json'])).toContain('Passed');
});

test("the page has no script or link, and users' text stays text", () => {
  const table = (label) => `<img src=x>\n${`${label}\n`.repeat(200)}`;
  const { run, read } = folderWith({ 'a.csv': table('<b>a'), 'b.csv': table('<script>alert(1)</script>') });
  expect(run('compare a.csv b.csv --html page.html').status).toBe(3);
  expect(read('page.html')).not.toMatch(/<(script|img|b>a|a |link)|https?:/);
  expect(read('page.html')).toMatch(/&(lt|#60);script/);
});
