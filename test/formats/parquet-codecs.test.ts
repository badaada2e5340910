// The LZ4 kernel, against the JavaScript decoder of hyparquet-compressors, and the cache of decompressed pages.

import { decompressLz4Raw } from 'hyparquet-compressors';
import { expect, test } from 'vitest';
import { createPageBuffer, SharedPages } from '../../src/formats/parquet/read/shared-pages.ts';
import { decompressLz4Block } from '../../src/runtime/kernels/lz4.ts';
import { seededRandom } from '../helpers.ts';

const lengthBytes = (length) =>
  length < 15 ? [] : [...Array(Math.floor((length - 15) / 255)).fill(255), (length - 15) % 255];

/** A valid block of random sequences, and the size that it expands to. */
function lz4Block(random) {
  const below = (limit) => Math.floor(random() ** 3 * limit);
  const bytes = [];
  let size = 0;
  for (let left = below(20); left >= 0; left--) {
    const [literals, extra] = [below(600) + (size === 0 || left === 0 ? 1 : 0), left > 0 ? below(600) : 0];
    bytes.push((Math.min(literals, 15) << 4) | Math.min(extra, 15), ...lengthBytes(literals));
    bytes.push(...Array.from({ length: literals }, () => Math.floor(random() * 256)));
    size += literals;
    if (left === 0) break;
    const distance = 1 + below(size);
    bytes.push(distance & 255, distance >> 8, ...lengthBytes(extra));
    size += extra + 4;
  }
  return [Uint8Array.from(bytes), size];
}

test('LZ4 blocks are decoded, and damaged ones are refused or decoded alike', () => {
  const random = seededRandom(1);
  let refused = 0;
  for (let round = 0; round < 500; round++) {
    const [block, size] = lz4Block(random);
    expect(Buffer.compare(decompressLz4Block(block, size), decompressLz4Raw(block, size))).toBe(0);
    expect([decompressLz4Block(block, size - 1), decompressLz4Block(block, size + 1)]).toEqual([undefined, undefined]);
    expect(decompressLz4Block(block.subarray(0, Math.floor(random() * block.length)), size)).toBeUndefined();
    for (let hits = 0; hits < 4; hits++) block[Math.floor(random() * block.length)] = Math.floor(random() * 256);
    const damaged = decompressLz4Block(block, size);
    if (damaged) expect(Buffer.compare(damaged, decompressLz4Raw(block, size))).toBe(0);
    else refused++;
  }
  expect(refused).toBeGreaterThan(20);
});

test('the shared cache gives a recent page back, and never one that was overwritten', () => {
  const random = seededRandom(2);
  const buffer = createPageBuffer(300_000);
  const threads = [new SharedPages(buffer), new SharedPages(buffer)];
  let misses = 0;
  for (let round = 0; round < 1500; round++) {
    const [file, offset] = [Math.floor(2 * random()), Math.floor(5 * random())];
    const page = Buffer.alloc(33_000 + 9001 * offset + file, 10 * file + offset);
    const found = threads[round % 2].get(file, offset, page.length, () => {
      misses++;
      return page;
    });
    expect(Buffer.compare(found, page)).toBe(0);
  }
  expect(misses).toBeGreaterThan(400);
  expect(misses).toBeLessThan(1100);
});
