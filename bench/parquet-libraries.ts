// Times featmill's Parquet reader and writer against hyparquet's row objects, on one column of sparse vectors,
// and its footer reader against hyparquet's. docs/performance.md has the command.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { parquetWriteBuffer } from 'hyparquet-writer';
import type { InputFile } from '../src/formats/format.ts';
import { FooterReader } from '../src/formats/parquet/read/footer.ts';
import { reader } from '../src/formats/parquet/reader.ts';
import { writer } from '../src/formats/parquet/writer.ts';
import { makeBatch } from '../src/table/batch.ts';
import type { Schema } from '../src/table/schema.ts';
import { VectorBuilder } from '../src/table/vectors.ts';

const [ROWS, STORED, SIZE, RUNS] = [50_000, 10, 200, 5];
const schema: Schema = [{ name: 'features', type: 'vector', size: SIZE, sparse: true }];

async function timed<Result>(
  title: string,
  work: () => Result | Promise<Result>,
  count = ROWS * STORED,
): Promise<Result> {
  let best = Number.POSITIVE_INFINITY;
  let result: Result | undefined;
  for (let run = 0; run < RUNS; run++) {
    const start = performance.now();
    result = await work();
    best = Math.min(best, performance.now() - start);
  }
  console.log(`${title}: ${((best * 1e6) / count).toFixed(0)} ns each`);
  return result as Result;
}

const builder = new VectorBuilder(ROWS);
for (let row = 0; row < ROWS; row++) {
  for (let i = 0; i < STORED; i++) {
    const noise = Math.abs(Math.sin(row * STORED + i));
    builder.add(Math.floor(((i + noise) * SIZE) / (STORED + 1)), Math.round(noise * 3000) / 7);
  }
  builder.endRow(SIZE);
}
const batch = makeBatch(ROWS, [['features', builder.finish()]]);

const bytes = await timed('featmill writes', async () => {
  const frame = writer.frame(schema, {});
  const encoded = await (await writer.encoder(schema, {}))(batch);
  frame.add?.(encoded);
  return Buffer.concat([frame.head(), encoded.bytes, frame.tail?.() as Uint8Array]);
});

const folder = mkdtempSync(join(tmpdir(), 'featmill-bench-'));
const path = join(folder, 'vectors.parquet');
writeFileSync(path, bytes);
await timed('featmill reads', async () => {
  const input = { name: path, partitions: new Map(), seekablePath: async () => path } as InputFile;
  const source = await reader.open([input], { types: new Map(), trainingTypes: new Map(), nulls: [] }, console.error);
  const decode = await reader.decoder(source.decoderOptions, source.schema, new Set());
  for await (const chunk of source.chunks(false)) await decode(chunk);
});

const file = new Uint8Array(bytes).buffer;
const rows = await timed('hyparquet reads', () => parquetReadObjects({ file }));
const columnData = [{ name: 'features', data: rows.map((row) => row.features) }];
await timed('hyparquet-writer writes', () => parquetWriteBuffer({ columnData, schema: parquetMetadata(file).schema }));

const [COLUMNS, GROUPS] = [50, 400];
const data = Float64Array.from({ length: GROUPS }, (_, row) => row);
const columns = Array.from({ length: COLUMNS }, (_, at) => ({ name: `x${at}`, data }));
const manyGroups = parquetWriteBuffer({ columnData: columns, rowGroupSize: 1 });
writeFileSync(path, new Uint8Array(manyGroups));
await timed(
  'featmill reads the column chunks of a footer',
  () => new FooterReader().read(path, path),
  COLUMNS * GROUPS,
);
await timed('hyparquet reads them', () => parquetMetadata(manyGroups), COLUMNS * GROUPS);
rmSync(folder, { recursive: true });
