// Thrift structs, by the field numbers of parquet.thrift.
// hyparquet-writer's own footer and page modules would load all of hyparquet, which doubles the time to start.
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { serializeTCompactProtocol, ThriftStruct } from 'hyparquet-writer/src/thrift.js';

export type Struct = ThriftStruct;

/** An i8. */
export class Byte {
  constructor(readonly value: number) {}
}

type FieldValue = undefined | boolean | Byte | number | bigint | Uint8Array | string | Struct | readonly FieldValue[];

export const WIRE = { true: 1, false: 2, i8: 3, i32: 5, i64: 6, binary: 8, list: 9, struct: 12 };

export const ENCODING = { plain: 0, rle: 3, dictionary: 8 };

function wireType(value: FieldValue): number {
  if (typeof value === 'boolean') return value ? WIRE.true : WIRE.false;
  if (value instanceof Byte) return WIRE.i8;
  if (typeof value === 'number') return WIRE.i32;
  if (typeof value === 'bigint') return WIRE.i64;
  if (typeof value === 'string' || value instanceof Uint8Array) return WIRE.binary;
  return Array.isArray(value) ? WIRE.list : WIRE.struct;
}

/** A number is an i32 and a bigint an i64. */
export function struct(fields: Record<number, FieldValue>): Struct {
  const typed = Object.entries(fields).map(([id, value]) => [
    Number(id),
    wireType(value),
    value instanceof Byte ? value.value : value,
  ]);
  return new ThriftStruct(typed as ConstructorParameters<typeof ThriftStruct>[0]);
}

export function serialize(value: Struct): Uint8Array {
  const writer = new ByteWriter(64);
  serializeTCompactProtocol(writer, value as object as Parameters<typeof serializeTCompactProtocol>[1]);
  return writer.getBytes();
}
