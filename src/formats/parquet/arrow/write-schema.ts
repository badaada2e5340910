// Writes the Arrow schema for an output that keeps durations or time zones. It must list every column, or readers
// ignore it.
import { type ColumnType, entryType, type LeafType, type StructField, VECTOR_STRUCT } from '../types.ts';
import { ARROW_TYPES, type ArrowField, CONTINUATION } from './read-schema.ts';

/** A FlatBuffers table by field number. Every scalar here fits in 32 bits. */
interface Table {
  readonly slots: readonly (number | Target | undefined)[];
}

/** A reference to an object in an input file's Arrow schema, which is copied unchanged. */
interface Borrowed {
  readonly message: Uint8Array;
  readonly at: number;
}

type Target = string | Table | Table[] | Borrowed;

const METADATA_V5 = 4;
const SCHEMA_MESSAGE = 1;
const LEAF_TYPES: Record<LeafType, [typeId: number, ...slots: (number | string)[]]> = {
  boolean: [ARROW_TYPES.bool],
  int: [ARROW_TYPES.int, 32, 1],
  long: [ARROW_TYPES.int, 64, 1],
  float: [ARROW_TYPES.floatingPoint, 1],
  double: [ARROW_TYPES.floatingPoint, 2],
  binary: [ARROW_TYPES.binary],
  string: [ARROW_TYPES.utf8],
  json: [ARROW_TYPES.utf8],
  date: [ARROW_TYPES.date, 0],
  timestamp: [ARROW_TYPES.timestamp, 2, 'UTC'],
};

/** Writes front to back, since an offset must point forward. */
class FlatBufferWriter {
  private readonly words: number[] = [];
  private readonly pending: { word: number; target: Target }[] = [];

  finish(root: Table): Uint8Array {
    this.refer(root);
    const borrowed: { word: number; target: Borrowed }[] = [];
    for (const { word, target } of this.pending) {
      if (typeof target === 'object' && 'message' in target) borrowed.push({ word, target });
      else this.words[word] = 4 * (this.write(target) - word);
    }
    const starts = new Map<Uint8Array, number>();
    for (const { word, target } of borrowed) {
      this.align();
      const start = starts.get(target.message) ?? this.addBytes(target.message);
      starts.set(target.message, start);
      this.words[word] = 4 * (start - word) + target.at;
    }
    this.align();
    return new Uint8Array(Int32Array.from([CONTINUATION, 4 * this.words.length, ...this.words]).buffer);
  }

  private align(): void {
    if (this.words.length % 2 === 1) this.words.push(0);
  }

  private refer(target: Target): void {
    this.pending.push({ word: this.words.push(0) - 1, target });
  }

  /** Returns the position in words, as `write` does. */
  private addBytes(bytes: Uint8Array): number {
    const start = this.words.length;
    const padded = new Int32Array(Math.ceil(bytes.length / 4));
    new Uint8Array(padded.buffer).set(bytes);
    for (const word of padded) this.words.push(word);
    return start;
  }

  private write(target: string | Table | Table[]): number {
    const start = this.words.length;
    if (typeof target === 'string') {
      this.words.push(Buffer.byteLength(target));
      this.addBytes(Buffer.from(`${target}\0`));
    } else if (Array.isArray(target)) {
      this.words.push(target.length);
      for (const item of target) this.refer(item);
    } else {
      return this.writeTable(target);
    }
    return start;
  }

  private writeTable({ slots }: Table): number {
    const offsets = slots.map((slot, id) => (slot === undefined ? 0 : 4 + 4 * id));
    const vtable = Uint16Array.of(4 + 2 * slots.length, 4 + 4 * slots.length, ...offsets);
    const vtableStart = this.addBytes(new Uint8Array(vtable.buffer));
    const start = this.words.length;
    this.words.push(4 * (start - vtableStart));
    for (const slot of slots) {
      if (slot === undefined || typeof slot === 'number') this.words.push(slot ?? 0);
      else this.refer(slot);
    }
    return start;
  }
}

function childrenOf(columnType: ColumnType): readonly StructField[] {
  if (columnType.kind === 'leaf') return [];
  if (columnType.kind === 'list') return [{ name: 'element', columnType: columnType.item }];
  if (columnType.kind === 'map') return [{ name: 'entries', columnType: entryType(columnType) }];
  return (columnType.kind === 'vector' ? VECTOR_STRUCT : columnType).members;
}

function typeOf(columnType: ColumnType): (typeof LEAF_TYPES)[LeafType] {
  if (columnType.kind === 'leaf') return columnType.byte ? [ARROW_TYPES.int, 8, 1] : LEAF_TYPES[columnType.type];
  return [ARROW_TYPES[columnType.kind === 'vector' ? 'struct' : columnType.kind]];
}

function fieldTable({ name, columnType }: StructField): Table {
  const [typeId, ...slots] = typeOf(columnType);
  return {
    slots: [name, columnType.required ? 0 : 1, typeId, { slots }, undefined, childrenOf(columnType).map(fieldTable)],
  };
}

function borrowedFieldTable(name: string, { message, typeId, typeAt, childrenAt }: ArrowField): Table {
  const type = typeAt === undefined ? { slots: [] } : { message, at: typeAt };
  const children = childrenAt === undefined ? [] : { message, at: childrenAt };
  return { slots: [name, 1, typeId, type, undefined, children] };
}

/** The footer entry, in base64. A column with an `arrowField` keeps the Arrow type that it had in the input. */
export function arrowSchemaText(columns: readonly (StructField & { readonly arrowField?: ArrowField })[]): string {
  const fields = columns.map((column) =>
    column.arrowField ? borrowedFieldTable(column.name, column.arrowField) : fieldTable(column),
  );
  const message = { slots: [METADATA_V5, SCHEMA_MESSAGE, { slots: [undefined, fields] }] };
  return Buffer.from(new FlatBufferWriter().finish(message)).toString('base64');
}
