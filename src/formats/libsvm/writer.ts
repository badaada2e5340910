// Writes a label, an optional query ID and a vector as LibSVM text.
import { quote, RowError, UsageError } from '../../errors.ts';
import { type Batch, columnOf } from '../../table/batch.ts';
import { type Column, firstNull, isNull, type NumberColumn, type VectorColumn } from '../../table/columns.ts';
import { shortestForFloat } from '../../table/labels.ts';
import { withListRowErrors } from '../../table/lists.ts';
import { type DataType, type Field, isNumeric, isVectorLike, itemType, type Schema } from '../../table/schema.ts';
import { asVectors, requireDenseFits, sizeAt } from '../../table/vectors.ts';
import type { EncodedBatch, WriteOptions, Writer } from '../format.ts';
import { ByteSink } from '../io/byte-sink.ts';
import { LINE_FEED } from '../io/chunks.ts';
import { COLON, COMMA, SPACE } from './token-cursor.ts';

interface LibsvmFields {
  readonly label: Field;
  readonly query?: Field;
  readonly features: Field;
}

const SELECT_HINT = 'name a number column and a vector column, as in --select label,features';
const EXPECTED_PAIR_BYTES = 12;

function wrongTypeError({ name, type }: Field, role: string, hint = SELECT_HINT): UsageError {
  return new UsageError(`column ${quote(name)} is of type ${type}, which cannot be LibSVM's ${role}`, hint);
}

function libsvmFields(schema: Schema): LibsvmFields {
  if (schema.length !== 2 && schema.length !== 3) {
    throw new UsageError(`LibSVM holds a label and a vector, not ${schema.length} column(s)`, SELECT_HINT);
  }
  const [label, features] = [schema[0], schema[schema.length - 1]];
  const query = schema.length === 3 ? schema[1] : undefined;
  const labelType = itemType(label.type) ?? label.type;
  if (!isNumeric(labelType) && labelType !== 'boolean') {
    throw wrongTypeError(
      label,
      'label',
      labelType === 'string' ? 'turn it into numbers with StringIndexer' : SELECT_HINT,
    );
  }
  if (query && query.type !== 'int' && query.type !== 'long') throw wrongTypeError(query, 'qid');
  if (!isVectorLike(features.type)) throw wrongTypeError(features, 'features');
  return { label, query, features };
}

function requireNoNull(column: Column, { name }: Field): void {
  if (firstNull(column) < 0) return;
  const hint = 'fill the missing values with Imputer, drop those rows with SQLTransformer, or write another format';
  throw new RowError(firstNull(column), `column ${quote(name)} has a null, which LibSVM cannot hold`, hint);
}

function writeNumber(sink: ByteSink, column: Column, type: DataType, row: number): void {
  if (column.kind === 'long') {
    sink.ascii(String(column.values[row]));
    return;
  }
  const value = (column as NumberColumn).values[row];
  if (type === 'double') sink.double(value);
  else if (type === 'float') sink.double(shortestForFloat(value));
  else sink.integer(value);
}

function writeLabels(sink: ByteSink, column: Column, type: DataType, row: number): void {
  if (column.kind !== 'list') {
    writeNumber(sink, column, type, row);
    return;
  }
  for (let at = column.offsets[row]; at < column.offsets[row + 1]; at++) {
    if (at > column.offsets[row]) sink.byte(COMMA);
    writeNumber(sink, column.items, itemType(type) as DataType, at);
  }
}

function writePair(sink: ByteSink, index: number, value: number): void {
  sink.byte(SPACE);
  sink.integer(index);
  sink.byte(COLON);
  sink.double(value);
}

function writeNonZeros(sink: ByteSink, { offsets, indices, values }: VectorColumn, row: number, base: number): void {
  const start = offsets[row];
  for (let at = start; at < offsets[row + 1]; at++) {
    if (values[at] !== 0) writePair(sink, base + (indices ? indices[at] : at - start), values[at]);
  }
}

function writeAllSlots(sink: ByteSink, vectors: VectorColumn, row: number, base: number): void {
  const { offsets, indices, values } = vectors;
  const size = sizeAt(vectors, row);
  requireDenseFits(size);
  let at = offsets[row];
  for (let slot = 0; slot < size; slot++) {
    const isStored = at < offsets[row + 1] && (!indices || indices[at] === slot);
    writePair(sink, base + slot, isStored ? values[at++] : 0);
  }
}

function encode(batch: Batch, { label, query, features }: LibsvmFields, options: WriteOptions): EncodedBatch {
  const labels = columnOf(batch, label.name);
  const queries = query && columnOf(batch, query.name);
  const vectors = asVectors(columnOf(batch, features.name), features.name);
  requireNoNull(labels, label);
  if (labels.kind === 'list') withListRowErrors(labels.offsets, () => requireNoNull(labels.items, label));
  requireNoNull(vectors, features);

  const base = options.indexBase ?? 1;
  const writeVector = options.vectors === 'dense' ? writeAllSlots : writeNonZeros;
  const sink = new ByteSink(EXPECTED_PAIR_BYTES * (batch.length + vectors.offsets[batch.length]));
  for (let row = 0; row < batch.length; row++) {
    const rowStart = sink.length;
    writeLabels(sink, labels, label.type, row);
    if (queries && !isNull(queries, row)) {
      sink.ascii(' qid:');
      writeNumber(sink, queries, 'long', row);
    }
    writeVector(sink, vectors, row, base);
    // With no label and only zeros the line would be blank, and a reader would lose the row.
    if (sink.length === rowStart) writePair(sink, base, 0);
    sink.byte(LINE_FEED);
  }
  return { bytes: sink.finish() };
}

export const writer: Writer = {
  frame(schema) {
    libsvmFields(schema);
    return { head: () => new Uint8Array(0) };
  },

  encoder(schema, options) {
    const parts = libsvmFields(schema);
    return (batch) => encode(batch, parts, options);
  },
};
