// The LZ4 and Snappy kernels against their libraries, and the cache of decompressed pages.

import { decompressLz4Raw } from 'hyparquet-compressors';
import { compressSync, uncompressSync } from 'snappy';
import { expect, test } from 'vitest';
import { decompress } from '../../src/formats/parquet/read/codecs.ts';
import { createPageBuffer, SharedPages } from '../../src/formats/parquet/read/shared-pages.ts';
import { decompressBlock } from '../../src/runtime/kernels/decompress.ts';
import { seededRandom } from '../helpers.ts';

const decompressLz4Block = (block, size) => decompressBlock('lz4', block, size);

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

test("the older LZ4 is Hadoop's blocks, or else a raw one", () => {
  const random = seededRandom(4);
  for (let round = 0; round < 200; round++) {
    const blocks = Array.from({ length: 1 + (round % 3) }, () => lz4Block(random));
    const sizesOf = (block, size) => Buffer.from(Uint32Array.of(size, block.length).buffer).swap32();
    const page = Buffer.concat(blocks.flatMap(([block, size]) => [sizesOf(block, size), block]));
    const content = Buffer.concat(blocks.map((each) => decompressLz4Raw(...each)));
    expect(Buffer.compare(decompress(page, content.length, 'LZ4'), content)).toBe(0);
    expect(() => decompress(page, content.length + 1, 'LZ4')).toThrow('LZ4');
    expect(() => decompress(page.subarray(0, -1), content.length, 'LZ4')).toThrow('LZ4');
    expect(Buffer.compare(decompress(...blocks[0], 'LZ4'), decompressLz4Raw(...blocks[0]))).toBe(0);
  }
});

function unsnappy(page, size) {
  try {
    return decompress(page, size, 'SNAPPY');
  } catch (error) {
    expect(error.message).toMatch(/a page|Offset is outside/);
    return undefined;
  }
}

test('Snappy pages are decoded, and damaged ones are refused or decoded alike', () => {
  const random = seededRandom(3);
  let refused = 0;
  for (let round = 0; round < 1000; round++) {
    const content = decompressLz4Raw(...lz4Block(random));
    const page = compressSync(content);
    expect(Buffer.compare(unsnappy(page, content.length), content)).toBe(0);
    expect(unsnappy(page, content.length + 1)).toBeUndefined();
    expect(unsnappy(page.subarray(0, Math.floor(random() * page.length)), content.length)).toBeUndefined();
    for (let hits = 0; hits < 4; hits++) page[Math.floor(random() * page.length)] = Math.floor(random() * 256);
    const damaged = unsnappy(page, content.length);
    if (damaged) expect(Buffer.compare(damaged, uncompressSync(page))).toBe(0);
    else refused++;
  }
  expect(refused).toBeGreaterThan(50);
});

test('Snappy may give a length or a distance in four bytes', () => {
  const page = Uint8Array.of(8, 63 << 2, 2, 0, 0, 0, ...Buffer.from('abc'), (4 << 2) | 3, 2, 0, 0, 0);
  expect(Buffer.from(unsnappy(page, 8)).toString()).toBe('abcbcbcb');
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
