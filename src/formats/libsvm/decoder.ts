import { LineError, quote, RowError } from '../../errors.ts';
import { arena } from '../../runtime/arena.ts';
import { makeBatch } from '../../table/batch.ts';
import { cast } from '../../table/cast.ts';
import type { Column } from '../../table/columns.ts';
import { type Field, hasField, type Schema } from '../../table/schema.ts';
import type { Chunk, Decoded, Decoder } from '../format.ts';
import { partitionColumn } from '../partitions.ts';
import { RowHeads } from './heads.ts';
import { type Fault, FEATURES, LABEL, type Layout, storedTypes } from './layout.ts';
import { RowPairs } from './pairs.ts';

export function makeDecoder(layout: Layout, fields: Schema): Decoder {
  const types = storedTypes(layout);
  const needsPairs = hasField(fields, FEATURES);

  const decode = (chunk: Chunk): Decoded => {
    if (!chunk.bytes) throw new LineError(0, (chunk.detail as Fault).message, (chunk.detail as Fault).hint);
    const heads = new RowHeads(layout);
    const pairs = new RowPairs(layout, chunk.bytes);
    const { words } = pairs;
    const lines: number[] = [];
    for (; words.at < pairs.textEnd; words.toNextLine()) {
      if (!words.toNext()) continue;
      lines.push(words.line);
      heads.read(words);
      if (needsPairs) pairs.read();
    }
    const vectors = pairs.column();
    const columnFor = ({ name, type }: Field): Column => {
      const storedType = types.get(name);
      if (!storedType) return partitionColumn(layout.partitions[chunk.file].get(name) ?? null, type, lines.length);
      if (name === FEATURES) return cast(vectors, storedType, type, true);
      return cast(name === LABEL ? heads.labelColumn() : heads.queryColumn(), storedType, type, true);
    };
    const columns = fields.map((field): [string, Column] => {
      try {
        return [field.name, columnFor(field)];
      } catch (error) {
        if (!(error instanceof RowError)) throw error;
        throw new LineError(lines[error.row] ?? 0, `column ${quote(field.name)} ${error.message}`, error.hint);
      }
    });
    const rowLines = lines.length === words.line ? null : Int32Array.from(lines);
    return { batch: makeBatch(lines.length, columns, rowLines), lineCount: words.line };
  };
  return (chunk) => arena.use(() => decode(chunk));
}
