// The JSON Lines writer.
import { type Batch, columnOf } from '../../table/batch.ts';
import type { Schema } from '../../table/schema.ts';
import { printerOf } from '../cells/print.ts';
import { asPrintable, printedBy, printRows, type RowPart } from '../cells/print-rows.ts';
import type { EncodedBatch, WriteOptions, Writer } from '../format.ts';

function encode(batch: Batch, schema: Schema, { vectors }: WriteOptions): EncodedBatch {
  const parts = schema.map((field, position): RowPart => {
    const typed = columnOf(batch, field.name);
    const column = typed.raw ?? typed;
    const type = typed.raw ? 'json' : field.type;
    const style = { isJson: true, vectors, sparse: field.sparse };
    const printable = asPrintable(column, type, style) ?? printedBy(printerOf(column, type, style), column);
    return { ...printable, prefix: Buffer.from(`${position > 0 ? ',' : ''}${JSON.stringify(field.name)}:`) };
  });
  return { bytes: printRows(parts, batch.length) };
}

export const writer: Writer = {
  frame: () => ({ head: () => new Uint8Array(0) }),
  encoder: (schema, options) => (batch) => encode(batch, schema, options),
};
