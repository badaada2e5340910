// zstd pages, through the native decoder and through the JavaScript that stands in for it.
import { Encoder } from '@toondepauw/node-zstd';
import { describe, expect, test, vi } from 'vitest';
import xxhash from 'xxhash-wasm';
import { decompress, loadCodecs } from '../../src/formats/parquet/read/codecs.ts';
import { loadNativeZstd, zstdDecompressor } from '../../src/formats/parquet/read/zstd.ts';
import { seededRandom } from '../helpers.ts';

const MAGIC = [0x28, 0xb5, 0x2f, 0xfd];
const SKIPPABLE = Buffer.from([0x53, 0x2a, 0x4d, 0x18, 2, 0, 0, 0, 7, 7]);
const compress = (bytes, level = 3) => new Encoder(level).encodeSync(bytes);

function words(length, random) {
  const pieces = Array.from({ length: length / 2 + 1 }, () => `w${Math.floor(random() ** 3 * 5000)}`);
  return Buffer.from(pieces.join('')).subarray(0, length);
}

function blockHeader(type, size, isLast) {
  const header = Buffer.alloc(3);
  header.writeUIntLE((size << 3) | (type << 1) | Number(isLast), 0, 3);
  return header;
}

/** A frame of blocks that each repeat a byte 131,072 times. */
function runsFrame(count) {
  const blocks = Array.from({ length: count }, (_, at) => [...blockHeader(1, 2 ** 17, at === count - 1), 9]);
  return Buffer.from([...MAGIC, 0, 7 << 3, ...blocks.flat()]);
}

describe.each([
  ['native', loadNativeZstd()],
  ['JavaScript', undefined],
])('the %s decoder', async (_name, native) => {
  const decode = await zstdDecompressor(native);

  test.each([1, 300, 70_000, 700_000])('restores %i bytes', (length) => {
    const random = seededRandom(length);
    const noise = Buffer.from(Uint8Array.from({ length }, () => 256 * random()));
    for (const bytes of [words(length, random), noise, Buffer.alloc(length, 4)]) {
      for (const level of [1, 15]) expect(Buffer.compare(decode(compress(bytes, level), length), bytes)).toBe(0);
    }
  });

  test('joins frames, and skips the skippable ones', () => {
    const page = Buffer.concat([compress(Buffer.from('one ')), SKIPPABLE, compress(Buffer.from('two'))]);
    expect(Buffer.from(decode(page, 7)).toString()).toBe('one two');
  });

  test("verifies a frame's checksum", async () => {
    const content = Buffer.from('some content');
    const checksum = Buffer.alloc(4);
    checksum.writeUInt32LE(Number(BigInt.asUintN(32, (await xxhash()).h64Raw(content))));
    const page = Buffer.from([...MAGIC, 4, 0, ...blockHeader(0, content.length, true), ...content, ...checksum]);
    expect(Buffer.compare(decode(page, content.length), content)).toBe(0);
    page[10]++;
    expect(() => decode(page, content.length)).toThrow();
  });

  test('refuses a truncated page, and bounds the output of a damaged one', () => {
    const random = seededRandom(8);
    const whole = compress(words(3000, random));
    let refused = 0;
    for (let round = 0; round < 400; round++) {
      expect(() => decode(whole.subarray(0, Math.floor(random() * whole.length)), 3000)).toThrow();
      const page = Buffer.from(whole);
      page[Math.floor(random() ** 3 * page.length)] = 256 * random();
      let length = 0;
      try {
        length = decode(page, 3000).length;
      } catch {
        refused++;
      }
      expect(length).toBeLessThanOrEqual(2 ** 17);
    }
    expect(refused).toBeGreaterThan(50);
  });
});

test('a page that expands far past its size is refused before it has', async () => {
  const native = { decodeSync: vi.fn() };
  const decode = await zstdDecompressor(native);
  expect(() => decode(runsFrame(100_000), 2 ** 18)).toThrow('not of the size');
  expect(() => decode(runsFrame(1), 2 ** 31 - 1)).toThrow('not of the size');
  expect(native.decodeSync).not.toHaveBeenCalled();
});

test('a page of many small blocks is read, and a page must have the size in its header', async () => {
  await loadCodecs(['ZSTD']);
  const text = Buffer.from('a page of text, '.repeat(20));
  const page = Buffer.concat(Array(400).fill(compress(text)));
  expect(Buffer.compare(decompress(page, 400 * text.length, 'ZSTD'), Buffer.concat(Array(400).fill(text)))).toBe(0);
  for (const [input, size] of [
    [page, 400 * text.length],
    [compress(text), text.length],
  ]) {
    expect(() => decompress(input, size - 1, 'ZSTD')).toThrow('not of the size');
    expect(() => decompress(input, size + 1, 'ZSTD')).toThrow('not of the size');
  }
});
