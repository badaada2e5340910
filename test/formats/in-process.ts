// Drives a format's reader and writer without the engine, for tests that try thousands of inputs.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { InputFile, Reader, ReadOptions, WriteOptions, Writer } from '../../src/formats/format.ts';
import { columnOf, makeBatch } from '../../src/table/batch.ts';
import type { Schema } from '../../src/table/schema.ts';
import { columnFromValues, type Value, valuesOf } from '../../src/table/values.ts';

export type Table = Record<string, Value[]>;

export async function withFile<Result>(bytes: Uint8Array, work: (path: string) => Promise<Result>) {
  const folder = mkdtempSync(join(tmpdir(), 'featmill-format-'));
  try {
    writeFileSync(join(folder, 'input'), bytes);
    return await work(join(folder, 'input'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function readTable(reader: Reader, content: Uint8Array | string, options: Partial<ReadOptions> = {}) {
  const bytes = Buffer.from(content);
  return withFile(bytes, async (path) => {
    const file: InputFile = {
      name: 'input',
      partitions: new Map(),
      size: bytes.length,
      canReread: true,
      async *blocks() {
        yield bytes;
      },
      seekablePath: async () => path,
    };
    const source = await reader.open(
      [file],
      { types: new Map(), trainingTypes: new Map(), nulls: [], ...options },
      String,
    );
    const { schema, detected } = source;
    const decode = await reader.decoder(structuredClone(source.decoderOptions), schema, new Set());
    const table: Table = Object.fromEntries(schema.map(({ name }) => [name, []]));
    for await (const chunk of source.chunks(false)) {
      const { batch } = await decode(chunk);
      for (const { name, type } of schema) table[name] = table[name].concat(valuesOf(columnOf(batch, name), type));
    }
    return { schema, detected: detected, table };
  });
}

export async function writeTable(
  writer: Writer,
  schema: Schema,
  table: Table,
  options: WriteOptions = {},
  batchRows = Number.POSITIVE_INFINITY,
) {
  const frame = writer.frame(schema, options);
  const encode = await writer.encoder(schema, options);
  const parts = [frame.head()];
  const rows = table[schema[0].name].length;
  for (let start = 0; start < rows; start += batchRows) {
    const end = Math.min(rows, start + batchRows);
    const columns = schema.map(({ name, type }) => [name, columnFromValues(table[name].slice(start, end), type)]);
    const encoded = await encode(makeBatch(end - start, columns));
    frame.add?.(encoded);
    parts.push(encoded.bytes);
  }
  return Buffer.concat([...parts, frame.tail?.() ?? new Uint8Array(0)]);
}

/** A vector with all its zeros, however it was stored. */
export function dense(vector) {
  if (vector === null || Array.isArray(vector)) return vector;
  const values = Array(vector.size).fill(0);
  for (const [at, index] of vector.indices.entries()) values[index] = vector.values[at];
  return values;
}
