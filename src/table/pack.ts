// A batch as one block of bytes, to keep for a later pass. The form is private to a run.
import { deserialize, serialize } from 'node:v8';
import type { Batch } from './batch.ts';
import type { Column, TextColumn } from './columns.ts';
import { asBuffer, compactText, textByteCount } from './text.ts';

const ARRAYS = { Uint8Array, Int16Array, Int32Array, Float64Array, BigInt64Array };
type ArrayName = keyof typeof ARRAYS;
type TypedArray = InstanceType<(typeof ARRAYS)[ArrayName]>;

/** Stands for an array in the description that leads the block. */
interface Stored {
  readonly storedAs: ArrayName;
  readonly restoreAs: ArrayName;
  readonly offset: number;
  readonly length: number;
}

const HEADER_BYTES = 8;
const aligned = (bytes: number): number => Math.ceil(bytes / 8) * 8;

function nameOf(array: ArrayBufferView): ArrayName {
  return array instanceof Uint8Array ? 'Uint8Array' : (array.constructor.name as ArrayName);
}

/** Most doubles in real tables are small whole numbers, which take a quarter of the room or less. */
function narrowestForDoubles(values: Float64Array): ArrayName {
  let bits = 0;
  let signs = 0;
  for (let i = 0; i < values.length; i++) {
    const whole = values[i] | 0;
    if (!Object.is(whole, values[i])) return 'Float64Array';
    bits |= whole ^ (whole >> 31);
    signs |= whole;
  }
  return narrowestForBits(bits, signs);
}

function narrowestForInts(values: Int32Array): ArrayName {
  let bits = 0;
  let signs = 0;
  for (let i = 0; i < values.length && bits < 2 ** 15; i++) {
    bits |= values[i] ^ (values[i] >> 31);
    signs |= values[i];
  }
  return narrowestForBits(bits, signs);
}

function narrowestForBits(bits: number, signs: number): ArrayName {
  if (signs >= 0 && bits < 2 ** 8) return 'Uint8Array';
  return bits < 2 ** 15 ? 'Int16Array' : 'Int32Array';
}

function narrowest(array: ArrayBufferView): ArrayName {
  if (array instanceof Float64Array) return narrowestForDoubles(array);
  return array instanceof Int32Array ? narrowestForInts(array) : nameOf(array);
}

/** Text that is a small part of its bytes, such as one column of a CSV chunk, is cut loose from them. */
function trimmed(column: TextColumn): TextColumn {
  const isMostOfItsBytes = textByteCount(column) * 2 > column.bytes.length;
  return isMostOfItsBytes ? column : { ...compactText(column), raw: column.raw };
}

function mapLeaves(value: unknown, mapLeaf: (leaf: object) => unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (ArrayBuffer.isView(value) || 'storedAs' in value) return mapLeaf(value);
  if (value instanceof Map) return new Map([...value].map(([name, item]) => [name, mapLeaves(item, mapLeaf)]));
  const column = value as Column;
  const whole = column.kind === 'text' && ArrayBuffer.isView(column.bytes) ? trimmed(column) : value;
  return Object.fromEntries(Object.entries(whole).map(([key, item]) => [key, mapLeaves(item, mapLeaf)]));
}

function viewOf(block: Uint8Array, dataStart: number, { storedAs, offset, length }: Stored): TypedArray {
  return new ARRAYS[storedAs](block.buffer as ArrayBuffer, block.byteOffset + dataStart + offset, length);
}

export function packBatch(batch: Batch): Uint8Array {
  return packArrays(batch);
}

/** Packs any plain object of numbers and typed arrays. */
export function packArrays(record: object): Uint8Array {
  const arrays = new Map<TypedArray, Stored>();
  let dataBytes = 0;
  const description = serialize(
    mapLeaves(record, (leaf) => {
      const array = leaf as TypedArray;
      if (!arrays.has(array)) {
        const storedAs = narrowest(array);
        arrays.set(array, { storedAs, restoreAs: nameOf(array), offset: dataBytes, length: array.length });
        dataBytes += aligned(array.length * ARRAYS[storedAs].BYTES_PER_ELEMENT);
      }
      return arrays.get(array);
    }),
  );
  const dataStart = HEADER_BYTES + aligned(description.length);
  const block = new Uint8Array(dataStart + dataBytes);
  asBuffer(block).writeUInt32LE(description.length);
  block.set(description, HEADER_BYTES);
  for (const [array, stored] of arrays) viewOf(block, dataStart, stored).set(array as never);
  return block;
}

/** The block must start at a multiple of 8 bytes. The batch may share its memory. */
export function unpackBatch(block: Uint8Array): Batch {
  return unpackArrays(block);
}

export function unpackArrays<Packed>(block: Uint8Array): Packed {
  const descriptionBytes = asBuffer(block).readUInt32LE();
  const dataStart = HEADER_BYTES + aligned(descriptionBytes);
  const description: unknown = deserialize(Buffer.from(block.subarray(HEADER_BYTES, HEADER_BYTES + descriptionBytes)));
  return mapLeaves(description, (leaf) => {
    const stored = leaf as Stored;
    const view = viewOf(block, dataStart, stored);
    return stored.storedAs === stored.restoreAs ? view : new ARRAYS[stored.restoreAs](view as never);
  }) as Packed;
}
