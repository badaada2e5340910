// Plain text: each row of one text column is a line.
import { quote, RowError, UsageError } from '../../errors.ts';
import { type Batch, columnOf } from '../../table/batch.ts';
import { isNull } from '../../table/columns.ts';
import { asText } from '../../table/text.ts';
import type { EncodedBatch, Writer } from '../format.ts';
import { ByteSink } from '../io/byte-sink.ts';
import { CARRIAGE_RETURN, LINE_FEED } from '../io/chunks.ts';

function encode(batch: Batch, name: string): EncodedBatch {
  const column = asText(columnOf(batch, name));
  const sink = new ByteSink();
  for (let row = 0; row < batch.length; row++) {
    const line = column.bytes.subarray(column.starts[row], column.ends[row]);
    if (isNull(column, row) || line.includes(LINE_FEED) || line.includes(CARRIAGE_RETURN)) {
      const message = `column ${quote(name)} has a null or a line break, which a line of text cannot hold`;
      throw new RowError(row, message, 'write JSON Lines or CSV');
    }
    sink.range(line);
    sink.byte(LINE_FEED);
  }
  return { bytes: sink.finish() };
}

export const writer: Writer = {
  frame(schema) {
    if (schema.length === 1 && schema[0].type === 'string') return { head: () => new Uint8Array(0) };
    throw new UsageError('plain text holds one column of text', 'name it with --select, or give --to csv');
  },
  encoder: (schema) => (batch) => encode(batch, schema[0].name),
};
