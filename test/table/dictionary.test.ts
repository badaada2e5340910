import { expect, test } from 'vitest';
import { Dictionary } from '../../src/table/dictionary.ts';
import { seededRandom } from '../helpers.ts';

test('codes are those of a Map, for strings that differ only in length, in zero bytes or in their tail', () => {
  const random = seededRandom(9);
  const dictionary = new Dictionary();
  const codes = new Map();
  const wrong = [];
  for (let draw = 0; draw < 60_000; draw++) {
    const bytes = Uint8Array.from({ length: 2 + random() * 13 }, () => (random() < 0.7 ? 0 : 255));
    const key = bytes.subarray(1, -1).join();
    if (dictionary.find(bytes, 1, bytes.length - 1) !== (codes.get(key) ?? -1)) wrong.push(key);
    if (!codes.has(key)) codes.set(key, codes.size);
    if (dictionary.add(bytes, 1, bytes.length - 1) !== codes.get(key)) wrong.push(key);
  }
  expect(wrong).toEqual([]);
  expect(dictionary.size).toBeGreaterThan(2000);
});
