// Times featmill's decompression of Parquet pages against the native packages, on a page of text and one of doubles.
// docs/performance.md has the command.
import { openSync, readSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { Decoder, Encoder } from '@toondepauw/node-zstd';
import { compressSync, uncompressSync } from 'snappy';
import { decompress, loadCodecs } from '../src/formats/parquet/read/codecs.ts';
import { detachFirstBuffer, releaseBuffer } from '../src/runtime/release.ts';

const [PAGE_BYTES, PAGES, RUNS, ZSTD_LEVEL] = [2 ** 20, 50, 7, 3];

async function rate(work: () => unknown): Promise<string> {
  let best = Number.POSITIVE_INFINITY;
  for (let run = 0; run < RUNS; run++) {
    const start = performance.now();
    for (let page = 0; page < PAGES; page++) {
      work();
      // Native buffers are freed only in the event loop.
      await setImmediate();
    }
    best = Math.min(best, performance.now() - start);
  }
  return `${((PAGES * PAGE_BYTES) / best / 1e3).toFixed(0)} MB/s`;
}

const text = Buffer.alloc(PAGE_BYTES);
readSync(openSync(process.argv[2], 'r'), text);
const doubles = Buffer.from(new Float64Array(PAGE_BYTES / 8).map(Math.random).buffer);
const decoder = new Decoder();
await loadCodecs(['ZSTD']);
// As in a run of the command. A native package's buffers cannot be released.
detachFirstBuffer();

for (const [name, content] of Object.entries({ text, doubles })) {
  const zstd = new Encoder(ZSTD_LEVEL).encodeSync(content);
  const ownZstd = await rate(() => releaseBuffer(decompress(zstd, PAGE_BYTES, 'ZSTD')));
  console.log(`zstd, ${name}: ${ownZstd}, @toondepauw/node-zstd ${await rate(() => decoder.decodeSync(zstd))}`);
  const snappy = compressSync(content);
  const ownSnappy = await rate(() => releaseBuffer(decompress(snappy, PAGE_BYTES, 'SNAPPY')));
  console.log(`Snappy, ${name}: ${ownSnappy}, snappy ${await rate(() => uncompressSync(snappy))}`);
}
