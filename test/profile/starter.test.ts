// The spec that `pipeline init` writes: which columns it uses and how, and that it runs.
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { folderWith, jsonLines, seededRandom } from '../helpers.ts';

const ROWS = 600;

/** A table from a function of the row's number for each column. */
function tableOf(columns, rows = ROWS) {
  const cell = (value) => (value === null ? '' : `"${value}"`);
  const lines = Array.from({ length: rows }, (_, at) => Object.values(columns).map((make) => cell(make(at))));
  return [Object.keys(columns).map(cell), ...lines].map((cells) => `${cells.join(',')}\n`).join('');
}

async function starterFor(table, ...flags) {
  const folder = folderWith({ 'in.csv': table });
  const { status, stderr } = await folder.runHere(['pipeline', 'init', 'in.csv', '-o', 'spec.yaml', ...flags]);
  expect(status, stderr).toBe(0);
  const { stages } = parse(folder.read('spec.yaml'));
  const inputsOf = (type) => stages.filter((stage) => stage.type === type).flatMap((stage) => stage.inputCols);
  const run = 'pipeline run spec.yaml --model model.json --expand features --to jsonl';
  return { folder, stderr, stages, inputsOf, rows: jsonLines(await folder.outputHere(run)) };
}

function everyKind() {
  const random = seededRandom(7);
  const whole = (below) => Math.floor(random() * below);
  const sometimes = (value) => (random() < 0.1 ? null : value);
  const time = (at) => new Date(Date.UTC(2024, 0, 1) + (at * 2 + whole(48)) * 3_600_000).toISOString();
  return {
    amount: (at) => (at === 5 ? 1e9 : sometimes(random().toFixed(4))),
    ratio: (at) => (at === 9 ? 'Infinity' : random().toFixed(3)),
    price: () => `$${whole(900)}.50`,
    colour: () => sometimes(['red', 'green', 'blue'][whole(3)]),
    urgent: () => sometimes(random() < 0.5),
    shop_id: () => sometimes(1000 + 7 * whole(40)),
    job: () => sometimes(`${['senior', 'junior'][whole(2)]} clerk${whole(40)}`),
    note: () => sometimes(`the mill ${whole(500)} grinds ${whole(500)}`),
    ordered: time,
    shipped: (at) => sometimes(time(at + 30).slice(0, 10)),
    y: () => ['low', 'mid', 'high'][whole(3)],
  };
}

describe.for(['linear', 'trees'])('--for %s', (learner) => {
  test('every kind of column is in the vector, and the model scores rows that have no label', async () => {
    const { folder, rows, stderr } = await starterFor(tableOf(everyKind()), '--label', 'y', '--for', learner);
    expect(stderr).not.toMatch(/left out|leak/);
    const slots = Object.keys(rows[0]).slice(1);
    const expected = ['amount', 'ratio', 'price', 'colour_red', 'urgent', 'shop_id_target_low', 'job_share'];
    expected.push('job_ngrams_29', 'note_mill', 'ordered_calendar_elapsed', 'shipped_gap_elapsed', 'colour_missing');
    expect(slots).toEqual(expect.arrayContaining(expected));
    const odd = new Set(
      rows.flatMap((row) => slots.map((slot) => row[slot])).filter((value) => !Number.isFinite(value)),
    );
    expect([...odd]).toEqual(learner === 'trees' ? ['NaN'] : []);

    const { y, ...unlabelled } = everyKind();
    folder.write('new.csv', `${tableOf({ ...unlabelled, job: () => 'baker', shop_id: () => 3 }, 2)},,,,,,,x,,\n`);
    const scored = jsonLines(
      await folder.outputHere('transform model.json new.csv --select features --expand features --to jsonl'),
    );
    expect(scored.map((row) => Object.keys(row))).toEqual([slots, slots, slots]);
  });

  test("a row's own label does not reach its features", async () => {
    const columns = { ...everyKind(), y: (at) => (at * 37) % 101 };
    const table = tableOf(columns);
    const { folder, rows } = await starterFor(table, '--label', 'y', '--for', learner);
    const lines = table.split('\n');
    folder.write('in.csv', lines.with(1, lines[1].replace(/"0"$/, '"100"')).join('\n'));
    // The scaler's moments are those of all rows, so it is the encodings before it that must not move.
    const spec = parse(folder.read('spec.yaml'));
    folder.write('spec.yaml', { ...spec, stages: spec.stages.filter(({ type }) => type !== 'StandardScaler') });
    const run = async () => jsonLines(await folder.outputHere('pipeline run spec.yaml --expand features --to jsonl'));
    const changed = await run();
    folder.write('in.csv', table);
    const original = await run();
    expect(changed[0]).toEqual({ ...original[0], y: 100 });
    expect(changed[1]).not.toEqual(original[1]);
    expect(Object.keys(original[0])).toEqual(Object.keys(rows[0]));
  });

  test('a table of three rows, with no label', async () => {
    const { rows } = await starterFor(
      'a,zip_code,day\n1,9001,2024-01-01\n2,9005,\n,9007,2024-01-03\n',
      '--for',
      learner,
    );
    expect(rows.map((row) => Object.keys(row))).toEqual(rows.map(() => expect.arrayContaining(['a', 'zip_code'])));
  });
});

test('trees get numbers as they are', async () => {
  const { rows } = await starterFor('x,y\n10.5,1\n#DIV/0!,0\n-3,1\n', '--label', 'y', '--for', 'trees');
  expect(rows.map(({ x }) => x)).toEqual([10.5, 'NaN', -3]);
});

test('ids are told from features', async () => {
  const random = seededRandom(3);
  const hex = () =>
    Math.floor(random() * 2 ** 32)
      .toString(16)
      .padStart(8, '0');
  const busyShop = () => 100 + ((Math.floor(random() ** 4 * 30) * 17) % 30);
  const ids = {
    serial: (at) => 5000 + ((at * 7) % ROWS) * 3,
    invoiceNo: (at) => at * 1_000_003,
    token: () => hex() + hex(),
    ticket: (at) => `T-${at * at}`,
  };
  const features = {
    year: (at) => 1400 + at,
    income: () => Math.floor(random() * 1e9),
    no_of_visits: () => Math.floor(random() * 40),
    surname: (at) => `${at.toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit])}son`,
    customerID: () => Math.floor(random() * 150),
    shop: () => busyShop().toFixed(1),
  };
  const { stderr, inputsOf } = await starterFor(tableOf({ ...ids, ...features, y: random }), '--label', 'y');
  expect([...stderr.matchAll(/left out: (\w+) \(an id\)/g)].map(([, name]) => name)).toEqual(Object.keys(ids));
  expect(inputsOf('FrequencyEncoder')).toEqual(['customerID', 'shop']);
  expect(inputsOf('StringEncoder')).toEqual(['surname']);
});

test('columns that give the label away are named, and no others', async () => {
  const random = seededRandom(5);
  const delays = Array.from({ length: ROWS }, () => random() * 60).sort((a, b) => a - b);
  const columns = {
    delay: (at) => delays[at],
    refund: (at) => (delays[at] > 45 ? (random() * 9).toFixed(2) : null),
    status: (at) => (delays[at] > 45 ? 'complaint' : ['fine', 'early'][at % 2]),
    noisy: (at) => delays[at] + 40 * random(),
    constant: () => 1,
    remark: (at) => `a word on flight ${at}`,
  };
  const leaksOf = async (y) => {
    const { stderr } = await starterFor(tableOf({ ...columns, y }), '--label', 'y');
    return [...stderr.matchAll(/column "(\w+)" may leak/g)].map(([, name]) => name);
  };
  expect(await leaksOf((at) => (delays[at] > 45 ? 'late' : 'on time'))).toEqual(['delay', 'refund', 'status']);
  expect(await leaksOf((at) => delays[at] ** 5)).toEqual(['delay']);
  expect(await leaksOf(random)).toEqual([]);
});

test("the spec's patterns match no column of the table, such as the label", async () => {
  const random = seededRandom(9);
  const columns = {
    a: (at) => (at % 5 ? at % 7 : null),
    a_missing: random,
    user_id: (at) => at % 70,
    sales_target: random,
  };
  const { rows } = await starterFor(tableOf(columns), '--label', 'sales_target');
  const sources = new Set(
    Object.keys(rows[0])
      .slice(1)
      .map((slot) => slot.split('__')[0]),
  );
  expect([...sources].sort()).toEqual(['a', 'a_missing', 'user_id']);
});
