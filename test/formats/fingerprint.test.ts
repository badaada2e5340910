import { expect, test } from 'vitest';
import { fingerprintOf } from '../../src/formats/io/fingerprint.ts';
import { folderWith } from '../helpers.ts';

test.each([10, 3 * 2 ** 20])('files of %i bytes that differ in the last have different fingerprints', async (size) => {
  const content = Buffer.alloc(size, 'model');
  const folder = folderWith({ a: content, b: content, c: Buffer.from(content).fill(0, size - 1) });
  const [a, b, c] = await Promise.all(['a', 'b', 'c'].map((name) => fingerprintOf(folder.path(name))));
  expect([a.equals(b), a.equals(c)]).toEqual([true, false]);
  expect([await fingerprintOf(folder.dir), await fingerprintOf(folder.path('d'))]).toEqual([undefined, undefined]);
});
