import { expect, test } from 'vitest';
import { textMode } from '../../src/stages/statistics/text-mode.ts';
import { textFromStrings } from '../../src/table/text.ts';
import { seededRandom } from '../helpers.ts';

function modeOf(batches) {
  const accumulator = textMode.accumulator();
  for (const labels of batches) accumulator.add(textMode.partial(textFromStrings(labels)), 0);
  return accumulator.total();
}

test.for([
  ['once in every batch beats twice in one', [['a', 'a', 'z'], ['z'], ['z']], 'z'],
  ['single labels bring a tie, which the alphabet decides', [['b', 'b', 'a'], ['a']], 'a'],
  ['a clear lead', [['b', 'b', 'b', 'b', 'a'], ['a']], 'b'],
  ['only nulls', [[null], [null, null]], undefined],
])('%s', ([, batches, expected]) => {
  expect(modeOf(batches)).toBe(expected);
});

test('the mode is that of plain counting', () => {
  const random = seededRandom(3);
  const below = (limit) => Math.floor(random() * limit);
  for (let round = 0; round < 300; round++) {
    const distinct = 1 + below(30);
    const batchOf = () => Array.from({ length: 1 + below(25) }, () => `label ${below(1 + below(distinct))}`);
    const batches = Array.from({ length: 1 + below(6) }, batchOf);
    const counts = new Map();
    for (const label of batches.flat().sort()) counts.set(label, (counts.get(label) ?? 0) + 1);
    const highest = Math.max(...counts.values());
    expect(modeOf(batches)).toBe([...counts].find(([, count]) => count === highest)[0]);
  }
});
