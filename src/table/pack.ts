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
import { toOwned, uninitializedBytes } from '../typed-arrays.ts';
import { type Batch, selectColumns, withoutBlocks } from './batch.ts';
import { BlockNames, MIN_BLOCK_WIDTH, namedColumns } from './blocks.ts';
import type { Column, NumberColumn, TextColumn } from './columns.ts';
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
const aligned = (bytes: number): number => Math.ceil(bytes / 8) * 8;

function nameOf(array: ArrayBufferView): ArrayName {
  return array instanceof Uint8Array ? 'Uint8Array' : (array.constructor.name as ArrayName);
}

/** The least power of ten that makes the first values integers. */
function likelyScale(values: Float64Array, start: number, end: number): number | undefined {
  let scale = 1;
  for (let at = start; at < Math.min(end, start + SAMPLED_VALUES); at++) {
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
    const scale = likelyScale(array, 0, array.length);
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

/** A block before its parts are joined. They may be views of the packed arrays, and the bytes between them do not matter. */
export interface BlockParts {
  readonly length: number;
  readonly parts: readonly { readonly offset: number; readonly bytes: Uint8Array }[];
}

function partsOfArrays(record: object, narrows: boolean): BlockParts {
  const arrays = new Map<TypedArray, { stored: Stored; content: TypedArray }>();
  let dataBytes = 0;
  const store = (array: TypedArray): Stored => {
    const known = arrays.get(array);
    if (known) return known.stored;
    const { content, scale } = narrows ? narrowed(array) : { content: array, scale: 1 };
    const stored: Stored = [nameOf(content), nameOf(array), dataBytes, array.length, scale];
    arrays.set(array, { stored, content });
    dataBytes += aligned(content.byteLength);
    return stored;
  };
  const description = Buffer.from(' '.repeat(HEADER_BYTES) + JSON.stringify(describe(record, store)));
  description.writeUInt32LE(description.length - HEADER_BYTES);
  const dataStart = aligned(description.length);
  const parts: { offset: number; bytes: Uint8Array }[] = [{ offset: 0, bytes: description }];
  for (const { stored, content } of arrays.values()) {
    const [, , offset] = stored;
    parts.push({
      offset: dataStart + offset,
      bytes: new Uint8Array(content.buffer, content.byteOffset, content.byteLength),
    });
  }
  return { length: dataStart + dataBytes, parts };
}

export function joinParts({ length, parts }: BlockParts): Uint8Array {
  const block = uninitializedBytes(length);
  for (const { offset, bytes } of parts) block.set(bytes, offset);
  return block;
}

/** Packs a batch, or any other plain object of finite numbers and typed arrays. Narrowing them saves space, but not time. */
export function packArrays(record: object, narrows = true): Uint8Array {
  return joinParts(partsOfArrays(record, narrows));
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

/** A batch whose plain number columns are packed together, with no JSON for each. The lists of names are JSON. */
interface GroupedBatch extends Batch {
  readonly group: {
    readonly names: string;
    /** Of all columns in order, unless the others come first. */
    readonly allNames?: string;
    readonly bytes: Uint8Array;
  };
}

function isPlainNumbers(column: Column, rows: number): column is NumberColumn {
  return (
    column.kind === 'number' && !column.raw && column.values.length === rows && (column.nulls?.length ?? rows) === rows
  );
}

/** Gives the parts of the packed batch to `use`, and they are valid only until that returns. */
export function withPackedParts<T>({ blocks = [], ...batch }: Batch, use: (block: BlockParts) => T, narrows = true): T {
  const { names, parts } = namedColumns(blocks);
  const others = new Map<string, Column>();
  for (const [name, column] of batch.columns) {
    if (isPlainNumbers(column, batch.length)) {
      names.push(name);
      parts.push({ rows: batch.length, width: 1, values: column.values, nulls: column.nulls });
    } else {
      others.set(name, column);
    }
  }
  if (blocks.length === 0 && names.length < MIN_BLOCK_WIDTH) return use(partsOfArrays(batch, narrows));
  const bytes = toOwned(packDoubles(parts, likelyScale));
  const allNames = blocks.length === 0 ? JSON.stringify([...batch.columns.keys()]) : undefined;
  const group = { names: JSON.stringify(names), allNames, bytes };
  const result = use(partsOfArrays({ ...batch, columns: others, group } satisfies GroupedBatch, true));
  releaseBuffer(bytes);
  return result;
}

export function packBatch(batch: Batch, narrows = true): Uint8Array {
  return withPackedParts(batch, joinParts, narrows);
}

/** The batches of a pass have the same names, which are therefore parsed once. */
let lastNames = { json: '[]', names: new BlockNames([]) };

function withBlock({ group, ...batch }: GroupedBatch): Batch {
  if (group.names !== lastNames.json) lastNames = { json: group.names, names: new BlockNames(JSON.parse(group.names)) };
  const { names } = lastNames;
  return { ...batch, blocks: [{ names, block: unpackDoubles(group.bytes, names.list.length, batch.length) }] };
}

/** As `unpackBatch`, but a wide table's number columns stay in a block. */
export function unpackBlocks(packed: Uint8Array): Batch {
  const unpacked = unpackArrays<Batch | GroupedBatch>(packed);
  return 'group' in unpacked ? withBlock(unpacked) : unpacked;
}

export function unpackBatch(packed: Uint8Array): Batch {
  const unpacked = unpackArrays<Batch | GroupedBatch>(packed);
  if (!('group' in unpacked)) return unpacked;
  const { allNames } = unpacked.group;
  const batch = withBlock(unpacked);
  return allNames === undefined ? withoutBlocks(batch) : selectColumns(batch, JSON.parse(allNames));
}
