// Serializes a batch to one block of bytes, for the batch cache. The format is private to a run.

import type { NarrowInts } from '../runtime/kernels/narrow-ints.ts';
import {
  narrowDoubles,
  narrowInts,
  packDoubles,
  unpackDoubles,
  widenToDoubles,
  widenToInts,
} from '../runtime/kernels/narrow-ints.ts';
import { releaseBuffer } from '../runtime/release.ts';
import { toOwned } from '../typed-arrays.ts';
import type { Batch } from './batch.ts';
import { type Column, type NumberColumn, numberColumn, type TextColumn } from './columns.ts';
import { asBuffer, compactText, decodeUtf8, textByteCount } from './text.ts';

const ARRAYS = { Uint8Array, Int16Array, Int32Array, Float64Array, BigInt64Array };
type ArrayName = keyof typeof ARRAYS;
type TypedArray = InstanceType<(typeof ARRAYS)[ArrayName]>;

/** Replaces an array in the block's JSON header. */
type Stored = [storedAs: ArrayName, restoreAs: ArrayName, offset: number, length: number, scale: number];
type Members = Record<string, unknown>;

/** The key under which the description lists the entries of a Map. */
const ENTRIES = 'entries of a Map';
const HEADER_BYTES = 8;
const MAX_SCALE = 1e6;
const SAMPLED_VALUES = 32;
/** A batch with this many plain number columns packs them together, with no JSON for each. */
const MIN_GROUPED_COLUMNS = 64;
const aligned = (bytes: number): number => Math.ceil(bytes / 8) * 8;

function nameOf(array: ArrayBufferView): ArrayName {
  return array instanceof Uint8Array ? 'Uint8Array' : (array.constructor.name as ArrayName);
}

/** The least power of ten that makes the first values integers. */
function likelyScale(values: Float64Array): number | undefined {
  let scale = 1;
  for (let at = 0; at < Math.min(values.length, SAMPLED_VALUES); at++) {
    while (Math.round(values[at] * scale) / scale !== values[at]) {
      if (scale === MAX_SCALE) return undefined;
      scale *= 10;
    }
  }
  return scale;
}

/** Most numbers in real tables are integers or have few decimals, and fit a narrower array exactly once scaled. */
function narrowed(array: TypedArray): { content: TypedArray; scale: number } {
  if (array instanceof Int32Array) return { content: narrowInts(array) as TypedArray, scale: 1 };
  if (array instanceof Float64Array) {
    const scale = likelyScale(array);
    const ints = scale && narrowDoubles(array, scale);
    if (ints) return { content: ints as TypedArray, scale };
  }
  return { content: array, scale: 1 };
}

/** Text that uses a small part of its bytes, such as one column of a CSV chunk, is compacted first. */
function trimmed(column: TextColumn): TextColumn {
  const isMostOfItsBytes = textByteCount(column) * 2 > column.bytes.length;
  return isMostOfItsBytes ? column : { ...compactText(column), raw: column.raw };
}

/** The value as JSON can hold it, with `store` called for each typed array. */
function describe(value: unknown, store: (array: TypedArray) => Stored): unknown {
  if (Array.isArray(value) || (typeof value === 'number' && !Number.isFinite(value))) {
    throw new TypeError('only typed arrays and finite numbers can be packed');
  }
  if (typeof value !== 'object' || value === null) return value;
  if (ArrayBuffer.isView(value)) return store(value as TypedArray);
  if (value instanceof Map) return { [ENTRIES]: Array.from(value, ([key, item]) => [key, describe(item, store)]) };
  const members = ((value as Column).kind === 'text' ? trimmed(value as TextColumn) : value) as Members;
  const described: Members = {};
  for (const key in members) described[key] = describe(members[key], store);
  return described;
}

/** Undoes `describe`, and overwrites the description as it goes. */
function restore(value: unknown, load: (stored: Stored) => TypedArray): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return load(value as Stored);
  const members = value as Members;
  const entries = members[ENTRIES] as [unknown, unknown][] | undefined;
  if (entries) return new Map(entries.map(([key, item]) => [key, restore(item, load)]));
  for (const key in members) members[key] = restore(members[key], load);
  return members;
}

function viewOf(block: Uint8Array, dataStart: number, [storedAs, , offset, length]: Stored): TypedArray {
  return new ARRAYS[storedAs](block.buffer as ArrayBuffer, block.byteOffset + dataStart + offset, length);
}

/** Packs a batch, or any other plain object of finite numbers and typed arrays. */
export function packArrays(record: object): Uint8Array {
  const arrays = new Map<TypedArray, { stored: Stored; content: TypedArray }>();
  let dataBytes = 0;
  const store = (array: TypedArray): Stored => {
    const known = arrays.get(array);
    if (known) return known.stored;
    const { content, scale } = narrowed(array);
    const stored: Stored = [nameOf(content), nameOf(array), dataBytes, array.length, scale];
    arrays.set(array, { stored, content });
    dataBytes += aligned(content.byteLength);
    return stored;
  };
  const description = Buffer.from(JSON.stringify(describe(record, store)));
  const dataStart = HEADER_BYTES + aligned(description.length);
  const block = new Uint8Array(dataStart + dataBytes);
  asBuffer(block).writeUInt32LE(description.length);
  block.set(description, HEADER_BYTES);
  for (const { stored, content } of arrays.values()) viewOf(block, dataStart, stored).set(content as never);
  return block;
}

/** The block must start at a multiple of 8 bytes. The result may share its memory. */
export function unpackArrays<Packed>(block: Uint8Array): Packed {
  const descriptionBytes = asBuffer(block).readUInt32LE();
  const dataStart = HEADER_BYTES + aligned(descriptionBytes);
  const description: unknown = JSON.parse(decodeUtf8(block, HEADER_BYTES, HEADER_BYTES + descriptionBytes));
  return restore(description, (stored) => {
    const [storedAs, restoreAs, , , scale] = stored;
    const view = viewOf(block, dataStart, stored);
    if (storedAs === restoreAs) return view;
    const ints = view as NarrowInts;
    return (restoreAs === 'Int32Array' ? widenToInts(ints) : widenToDoubles(ints, scale)) as TypedArray;
  }) as Packed;
}

/** A batch whose plain number columns are packed together. `names` is JSON, and has the names of all columns in order. */
interface GroupedBatch extends Batch {
  readonly group: { readonly names: string; readonly count: number; readonly bytes: Uint8Array };
}

function isPlainNumbers(column: Column, rows: number): column is NumberColumn {
  return (
    column.kind === 'number' && !column.raw && column.values.length === rows && (column.nulls?.length ?? rows) === rows
  );
}

export function packBatch(batch: Batch): Uint8Array {
  const numbers: NumberColumn[] = [];
  const others = new Map<string, Column>();
  for (const [name, column] of batch.columns) {
    if (isPlainNumbers(column, batch.length)) numbers.push(column);
    else others.set(name, column);
  }
  if (numbers.length < MIN_GROUPED_COLUMNS) return packArrays(batch);
  const scales = numbers.map(({ values }) => likelyScale(values) ?? 0);
  const bytes = toOwned(packDoubles(numbers, scales, batch.length));
  const group = { names: JSON.stringify([...batch.columns.keys()]), count: numbers.length, bytes };
  const block = packArrays({ ...batch, columns: others, group } satisfies GroupedBatch);
  releaseBuffer(bytes);
  return block;
}

/** The batches of a pass have the same names, and a string that has been a key before is quicker to look up. */
let lastNames = { json: '[]', list: [] as string[] };

export function unpackBatch(block: Uint8Array): Batch {
  const unpacked = unpackArrays<Batch | GroupedBatch>(block);
  if (!('group' in unpacked)) return unpacked;
  const { group, ...batch } = unpacked;
  if (group.names !== lastNames.json) lastNames = { json: group.names, list: JSON.parse(group.names) };
  const numbers = unpackDoubles(group.bytes, group.count, batch.length);
  const columns = new Map<string, Column>();
  let next = 0;
  for (const name of lastNames.list) {
    const other = batch.columns.get(name);
    columns.set(name, other ?? numberColumn(numbers[next].values, numbers[next].nulls));
    if (!other) next++;
  }
  return { ...batch, columns };
}
