import { type Batch, columnOf } from '../../table/batch.ts';
import type { Schema } from '../../table/schema.ts';
import { printerOf } from '../cells/print.ts';
import type { Encoded, WriteOptions, Writer } from '../format.ts';
import { ByteSink } from '../io/byte-sink.ts';

function encode(batch: Batch, schema: Schema, { vectors }: WriteOptions): Encoded {
  const members = schema.map(({ name, type, sparse }, position) => {
    const column = columnOf(batch, name);
    return {
      key: Buffer.from(`${position > 0 ? ',' : ''}${JSON.stringify(name)}:`),
      nulls: (column.raw ?? column).nulls,
      print: printerOf(column.raw ?? column, column.raw ? 'json' : type, { isJson: true, vectors, sparse }),
    };
  });
  const sink = new ByteSink(batch.length * (16 * schema.length + 3));
  for (let row = 0; row < batch.length; row++) {
    sink.ascii('{');
    for (const { key, nulls, print } of members) {
      sink.range(key);
      if (nulls !== null && nulls[row] === 1) sink.ascii('null');
      else print(sink, row);
    }
    sink.ascii('}\n');
  }
  return { bytes: sink.finish() };
}

export const writer: Writer = {
  frame: () => ({ head: () => new Uint8Array(0) }),
  encoder: (schema, options) => (batch) => encode(batch, schema, options),
};
