// The zstd kernel against the reference library, as Parquet's pages and as a stream.
import { Decoder, Encoder } from '@toondepauw/node-zstd';
import { describe, expect, test } from 'vitest';
import xxhash from 'xxhash-wasm';
import { decompressed } from '../../src/formats/io/compression/codecs.ts';
import { decompress, loadCodecs } from '../../src/formats/parquet/read/codecs.ts';
import { seededRandom } from '../helpers.ts';

const MAGIC = [0x28, 0xb5, 0x2f, 0xfd];
const SKIPPABLE = Buffer.from([0x53, 0x2a, 0x4d, 0x18, 2, 0, 0, 0, 7, 7]);
const compress = (bytes, level = 3) => new Encoder(level).encodeSync(bytes);

function words(length, random) {
  const pieces = Array.from({ length: length / 2 + 1 }, () => `w${Math.floor(random() ** 3 * 5000)}`);
  return Buffer.from(pieces.join('')).subarray(0, length);
}

/** Runs, repeats at any distance, and literals of a few or of many values, in random turns. */
function mixture(length, random) {
  const below = (limit) => Math.floor(random() * limit);
  const bytes = Buffer.alloc(length);
  const [longest, values, skew] = [2 ** (2 + below(16)), 2 ** (1 + below(8)), 1 + below(6)];
  for (let at = 0; at < length; ) {
    const end = Math.min(length, at + 1 + Math.floor(random() ** 3 * longest));
    const distance = at > 0 && random() < 0.6 ? 1 + Math.floor(random() ** 8 * at) : 0;
    for (; at < end; at++) bytes[at] = distance > 0 ? bytes[at - distance] : random() ** skew * values;
  }
  return bytes;
}

function doubles(length, random) {
  return Buffer.from(Float64Array.from({ length: length / 8 + 1 }, random).buffer, 0, length);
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

async function asPage(bytes, size) {
  await loadCodecs(['ZSTD']);
  return decompress(bytes, size, 'ZSTD');
}

async function asStream(bytes) {
  async function* blocks() {
    yield bytes;
  }
  const parts = [];
  for await (const part of decompressed(blocks(), 'zstd', 'input')) parts.push(part);
  return Buffer.concat(parts);
}

describe.each([
  ['a page', asPage],
  ['a stream', asStream],
])('%s', (_name, decode) => {
  const restores = async (frames, bytes) => expect(Buffer.compare(await decode(frames, bytes.length), bytes)).toBe(0);

  test.each([1, 300, 70_000, 700_000])('restores %i bytes', async (length) => {
    const random = seededRandom(length);
    const noise = Buffer.from(Uint8Array.from({ length }, () => 256 * random()));
    for (const bytes of [words(length, random), noise, doubles(length, random), Buffer.alloc(length, 4)]) {
      for (const level of [1, 15]) await restores(compress(bytes, level), bytes);
    }
  });

  test('restores random content at any level', async () => {
    const random = seededRandom(5);
    for (let round = 0; round < 120; round++) {
      const bytes = mixture(1 + Math.floor(random() ** 5 * 500_000), random);
      await restores(compress(bytes, Math.floor(random() * 24) - 4), bytes);
    }
  });

  test('restores content that is many times as long as its window', async () => {
    const part = mixture(400_000, seededRandom(6));
    const bytes = Buffer.concat(Array.from({ length: 100 }, (_, at) => part.subarray(at * 1000)));
    await restores(compress(bytes, 1), bytes);
  });

  test('joins frames, and skips the skippable ones', async () => {
    const frames = [compress(Buffer.from('one ')), SKIPPABLE, compress(Buffer.from('two'))];
    await restores(Buffer.concat(frames), Buffer.from('one two'));
  });

  test("verifies a frame's checksum", async () => {
    const content = Buffer.from('some content');
    const checksum = Buffer.alloc(4);
    checksum.writeUInt32LE(Number(BigInt.asUintN(32, (await xxhash()).h64Raw(content))));
    const frame = Buffer.from([...MAGIC, 4, 0, ...blockHeader(0, content.length, true), ...content, ...checksum]);
    await restores(frame, content);
    frame[10]++;
    await expect(decode(frame, content.length)).rejects.toThrow('zstd');
  });

  test('refuses truncated data, and damaged data unless the library decodes it alike', async () => {
    const random = seededRandom(8);
    let refused = 0;
    for (let round = 0; round < 3000; round++) {
      const bytes = (round % 2 === 0 ? words : mixture)(200 + Math.floor(random() * 3000), random);
      const frame = compress(bytes);
      await expect(decode(frame.subarray(0, 1 + random() * (frame.length - 1)), bytes.length)).rejects.toThrow();
      // The frame's header is left alone, as only the library holds the content to the size there.
      frame[7 + Math.floor(random() ** 2 * (frame.length - 7))] = 256 * random();
      const outcome = await decode(frame, bytes.length).catch((error) => error);
      expect(outcome).not.toBeInstanceOf(WebAssembly.RuntimeError);
      if (outcome instanceof Error) refused++;
      else if (outcome.length === bytes.length)
        expect(Buffer.compare(outcome, new Decoder().decodeSync(frame))).toBe(0);
    }
    expect(refused).toBeGreaterThan(1500);
  });
});

test('a stream may have a window of 128 MB, and no more', async () => {
  const frameWithWindow = (log) => Buffer.from([...MAGIC, 0, (log - 10) << 3, ...blockHeader(0, 1, true), 65]);
  expect((await asStream(frameWithWindow(27))).toString()).toBe('A');
  await expect(asStream(frameWithWindow(28))).rejects.toThrow('a window of over 128 MB');
});

test('a page that expands far past its size, or far short of it, is refused', async () => {
  await expect(asPage(runsFrame(100_000), 2 ** 18)).rejects.toThrow('not of the size');
  await expect(asPage(runsFrame(1), 2 ** 31 - 1)).rejects.toThrow('not of the size');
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
