// Decodes a chunk of LibSVM text into a batch.
import { LineError, quote, RowError } from '../../errors.ts';
import { makeBatch } from '../../table/batch.ts';
import { cast } from '../../table/cast.ts';
import type { Column } from '../../table/columns.ts';
import { type Field, hasField, type Schema } from '../../table/schema.ts';
import type { Chunk, DecodedChunk, Decoder } from '../format.ts';
import { partitionColumn } from '../partitions.ts';
import { LabelParser } from './labels.ts';
import { type ChunkFailure, FEATURES, LABEL, type LibsvmLayout, storedTypes } from './layout.ts';
import { PairParser } from './pairs.ts';

export function makeDecoder(layout: LibsvmLayout, fields: Schema): Decoder {
  const types = storedTypes(layout);
  const needsPairs = hasField(fields, FEATURES);

  return (chunk: Chunk): DecodedChunk => {
    if (!chunk.bytes) {
      const { message, hint } = chunk.detail as ChunkFailure;
      throw new LineError(0, message, hint);
    }
    const labels = new LabelParser(layout);
    const pairs = new PairParser(layout, chunk.bytes);
    const { cursor } = pairs;
    const lines: number[] = [];
    for (; cursor.at < pairs.textEnd; cursor.nextLine()) {
      if (!cursor.nextToken()) continue;
      lines.push(cursor.line);
      labels.read(cursor);
      if (needsPairs) pairs.read();
    }
    const vectors = pairs.column();
    const columnFor = ({ name, type }: Field): Column => {
      const storedType = types.get(name);
      if (!storedType) return partitionColumn(layout.partitions[chunk.file].get(name) ?? null, type, lines.length);
      if (name === FEATURES) return cast(vectors, storedType, type, true);
      return cast(name === LABEL ? labels.labelColumn() : labels.queryColumn(), storedType, type, true);
    };
    const columns = fields.map((field): [string, Column] => {
      try {
        return [field.name, columnFor(field)];
      } catch (error) {
        if (!(error instanceof RowError)) throw error;
        throw new LineError(lines[error.row] ?? 0, `column ${quote(field.name)} ${error.message}`, error.hint);
      }
    });
    const rowLines = lines.length === cursor.line ? null : Int32Array.from(lines);
    return { batch: makeBatch(lines.length, columns, rowLines), lineCount: cursor.line };
  };
}
