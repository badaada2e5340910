// A row gives the same features whatever form the training data had, and whatever form the row comes in.
import { expect, test } from 'vitest';
import { featmillHere, folderWith, seededRandom } from '../helpers.ts';
import { filesOf, flagsOf, randomForm } from './table-forms.ts';

const ROUNDS = 60;
const STAGES = [
  { type: 'Imputer', strategy: 'median', inputCol: 'amount', outputCol: 'filled' },
  { type: 'MaxAbsScaler', inputCols: ['filled', 'count'], outputCols: ['amount_s', 'count_s'] },
  { type: 'StringIndexer', inputCols: ['grade', 'city', 'day', 'flag', 'part'], outputCols: '{}_i' },
  { type: 'FeatureHasher', inputCols: ['grade', 'city', 'flag'], categoricalCols: ['grade'], outputCol: 'hashed' },
];
const PLAIN = { format: 'json', compression: '', dates: 'iso' };
const NO_DIALECT = { delimiter: ',', encoding: 'utf-8', numbers: 'plain', dates: 'iso' };

function randomTable(random) {
  const below = (bound) => Math.floor(random() * bound);
  const pick = (choices) => choices[below(choices.length)];
  const rows = Array.from({ length: 4 + below(8) }, (_, at) => ({
    amount: at === 2 ? null : (below(40_000) - 8000) / 8,
    count: below(pick([10, 5000])),
    grade: (1 + below(4)) / 10,
    city: pick(['Москва', 'Омск', 'New York', 'a,b;c']),
    day: `2024-0${1 + below(9)}-${pick(['03', '11', '25'])}`,
    flag: random() < 0.5,
    part: at < 2 ? 'Анапа' : 'Тверь',
  }));
  return rows;
}

/** Fits on the first table, applies the model to the second, and gives the features as text. */
async function featuresOf(training, scoring) {
  const { path, write, read } = folderWith({ 'spec.json': { stages: STAGES } });
  for (const [folder, { rows, form }] of Object.entries({ training, scoring })) {
    for (const [name, bytes] of Object.entries(filesOf(rows, form))) write(`${folder}/${name}`, bytes);
  }
  await featmillHere('fit', path('spec.json'), path('training'), '-o', path('model.json'), ...training.flags);
  const output = ['--select', '*_s,*_i,hashed', '-o', path('out.csv')];
  await featmillHere('transform', path('model.json'), path('scoring'), ...output, ...scoring.flags);
  return read('out.csv');
}

/** The flags for what differs from the training data, as a user who has read about models would give them. */
function flagsForChanges(trained, form) {
  const changes = Object.keys(NO_DIALECT).filter((key) => form[key] !== trained[key]);
  return flagsOf(Object.fromEntries(changes.map((key) => [key, form[key]])));
}

test.for(Array.from({ length: ROUNDS }, (_, seed) => seed))('table %i', async (seed) => {
  const random = seededRandom(seed + 1);
  const rows = randomTable(random);
  // A few rows show less of their notation than the whole table does.
  const start = Math.floor(random() * rows.length);
  const some = rows.slice(start, start + 2);
  const trained = randomForm(random);
  const expected = await featuresOf({ rows, form: PLAIN, flags: [] }, { rows: some, form: PLAIN, flags: [] });
  const training = { rows, form: trained, flags: flagsOf(trained) };

  expect(await featuresOf(training, { rows: some, form: trained, flags: [] }), JSON.stringify(trained)).toBe(expected);

  const other = randomForm(random);
  const flags = flagsForChanges(trained, other);
  const isBackToPoints = other.numbers === 'plain' && trained.numbers?.startsWith('comma');
  if (isBackToPoints) flags.push('--decimal', 'point');
  const forms = JSON.stringify({ trained, other });
  expect(await featuresOf(training, { rows: some, form: other, flags }), forms).toBe(expected);

  // With no flags, the whole table proves its own notation or is refused with the flag to give.
  const unaided = {
    rows,
    form: other.encoding === 'windows-1251' ? { ...other, encoding: 'utf-8' } : other,
    flags: [],
  };
  const provesOrder = rows.some(({ day }) => day.endsWith('25'));
  if (!provesOrder && trained.dates !== 'iso' && trained.dates !== other.dates)
    unaided.form = { ...unaided.form, dates: 'iso' };
  const whole = await featuresOf({ rows, form: PLAIN, flags: [] }, { rows, form: PLAIN, flags: [] });
  const outcome = await featuresOf(training, unaided).catch((error) => error);
  if (outcome instanceof Error)
    expect(outcome.hint, `${forms}: ${outcome.message}`).toMatch(/--(date-order|delimiter)/);
  else expect(outcome, forms).toBe(whole);
});
