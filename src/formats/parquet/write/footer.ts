// Writes a Parquet footer: the schema, and the location of each row group's column chunks.
import { encodeUtf8 } from '../../../table/text.ts';
import { ARROW_SCHEMA_KEY } from '../arrow/read-schema.ts';
import {
  GREGORIAN_SPARK_VERSION,
  holdsTimes,
  SPARK_SCHEMA_KEY,
  SPARK_VERSION_KEY,
  type SparkColumn,
  sparkSchemaParts,
} from '../spark-footer.ts';
import { entryType, type LeafType, type StructField, VECTOR_STRUCT } from '../types.ts';
import { CompactWriter } from './compact-writer.ts';
import { byteCount, CHUNK_SUMMARY, type GroupSummary } from './row-group.ts';
import { physicalTypeId, storedElement } from './stored-types.ts';
import { ENCODING, type Struct, serialize, struct, WIRE } from './thrift.ts';

const PHYSICAL = { boolean: 0, int32: 1, int64: 2, float: 4, double: 5, bytes: 6 };
const REPETITION = { required: 0, optional: 1, repeated: 2 };
const SNAPPY = 1;
/** More than the footer takes after its row groups, apart from the values of its entries. */
const SPARE_BYTES = 256;
/** About what the footer says of a column chunk. */
const USUAL_CHUNK_BYTES = 40;
/** Enough for most columns. */
const CONSTANT_FIELDS_BYTES = 64;
/** hyparquet-writer gives an empty list no item type. */
const EMPTY_LIST_TYPE = 0;
const EMPTY = struct({});

/** Parquet annotates a type twice: with the legacy converted type, and with the logical type. */
interface Annotations {
  readonly converted?: number;
  readonly logical?: Struct;
}

const LIST_ANNOTATIONS: Annotations = { converted: 3, logical: struct({ 3: EMPTY }) };
const MAP_ANNOTATIONS: Annotations = { converted: 1, logical: struct({ 2: EMPTY }) };
const BYTE_ANNOTATIONS: Annotations = { converted: 15 };
const UTC_MICROS = struct({ 1: true, 2: struct({ 2: EMPTY }) });

const LEAF_TYPES: Record<LeafType, Annotations & { readonly physical: number }> = {
  boolean: { physical: PHYSICAL.boolean },
  int: { physical: PHYSICAL.int32 },
  long: { physical: PHYSICAL.int64 },
  float: { physical: PHYSICAL.float },
  double: { physical: PHYSICAL.double },
  binary: { physical: PHYSICAL.bytes },
  string: { physical: PHYSICAL.bytes, converted: 0, logical: struct({ 1: EMPTY }) },
  json: { physical: PHYSICAL.bytes, converted: 19, logical: struct({ 12: EMPTY }) },
  date: { physical: PHYSICAL.int32, converted: 6, logical: struct({ 6: EMPTY }) },
  timestamp: { physical: PHYSICAL.int64, converted: 10, logical: struct({ 8: UTC_MICROS }) },
};

export function magic(): Uint8Array {
  return encodeUtf8('PAR1');
}

/** A leaf column with no annotation. */
interface PlainElement {
  readonly physical: number;
  readonly repetition: number;
  readonly name: Uint8Array;
}

function writeElement(out: CompactWriter, element: Struct | PlainElement): void {
  if (!('physical' in element)) {
    out.append(serialize(element));
    return;
  }
  out.i32(1, element.physical);
  out.i32(2, element.repetition);
  out.binary(1, [element.name]);
  out.endStruct();
}

class FileSchema {
  /** A wide table's plain columns are written directly, as the general serializer would take longer than their rows. */
  readonly elements: (Struct | PlainElement)[];
  readonly leaves: { readonly path: Uint8Array[]; readonly physical: number }[] = [];

  constructor(columns: readonly StructField[]) {
    this.elements = [struct({ 4: 'schema', 5: columns.length })];
    for (const column of columns) this.add(column, []);
  }

  private add({ name, columnType }: StructField, above: readonly string[]): void {
    const path = [...above, name];
    const repetition = columnType.required ? REPETITION.required : REPETITION.optional;
    if (columnType.kind === 'leaf' && columnType.stored) {
      this.elements.push(storedElement(columnType.stored, name, repetition));
      this.leaves.push({ path: path.map(encodeUtf8), physical: physicalTypeId(columnType.stored) });
    } else if (columnType.kind === 'leaf') {
      const { physical } = LEAF_TYPES[columnType.type];
      const { converted, logical } = columnType.byte ? BYTE_ANNOTATIONS : LEAF_TYPES[columnType.type];
      const encodedPath = path.map(encodeUtf8);
      this.elements.push(
        converted === undefined
          ? { physical, repetition, name: encodedPath[path.length - 1] }
          : struct({ 1: physical, 3: repetition, 4: name, 6: converted, 10: logical }),
      );
      this.leaves.push({ path: encodedPath, physical });
    } else if (columnType.kind === 'list' || columnType.kind === 'map') {
      const isList = columnType.kind === 'list';
      const { converted, logical } = isList ? LIST_ANNOTATIONS : MAP_ANNOTATIONS;
      this.elements.push(struct({ 3: repetition, 4: name, 5: 1, 6: converted, 10: logical }));
      const members = isList ? [{ name: 'element', columnType: columnType.item }] : entryType(columnType).members;
      this.addGroup([...path, isList ? 'list' : 'key_value'], REPETITION.repeated, members);
    } else {
      this.addGroup(path, repetition, (columnType.kind === 'vector' ? VECTOR_STRUCT : columnType).members);
    }
  }

  private addGroup(path: readonly string[], repetition: number, members: readonly StructField[]): void {
    this.elements.push(struct({ 3: repetition, 4: path[path.length - 1], 5: members.length }));
    for (const member of members) this.add(member, path);
  }
}

/** Fields 1 to 4 of a chunk's ColumnMetaData, which are the same in every row group. */
function constantFields({ physical, path }: FileSchema['leaves'][number], encodings: number[]): Uint8Array {
  const out = new CompactWriter(CONSTANT_FIELDS_BYTES);
  out.i32(1, physical);
  out.list(1, WIRE.i32, encodings.length);
  for (const encoding of encodings) out.varint(2 * encoding);
  out.list(1, WIRE.binary, path.length);
  for (const name of path) {
    out.varint(name.length);
    out.append(name);
  }
  out.i32(1, SNAPPY);
  return out.written();
}

class RowGroupList {
  private offset = magic().length;
  private readonly plainFields: Uint8Array[];
  private readonly dictionaryFields: Uint8Array[] = [];

  constructor(
    private readonly leaves: FileSchema['leaves'],
    private readonly out: CompactWriter,
  ) {
    this.plainFields = leaves.map((leaf) => constantFields(leaf, [ENCODING.plain, ENCODING.rle]));
  }

  add({ rows, chunks }: GroupSummary): void {
    const { out, leaves } = this;
    const start = this.offset;
    let uncompressedBytes = 0;
    out.list(1, WIRE.struct, leaves.length);
    for (let leaf = 0; leaf < leaves.length; leaf++) {
      this.addChunk(leaf, chunks);
      uncompressedBytes += chunks[leaf * CHUNK_SUMMARY.width + CHUNK_SUMMARY.uncompressedBytes];
    }
    out.i64(1, uncompressedBytes);
    out.i64(1, rows);
    out.i64(2, start);
    out.i64(1, this.offset - start);
    out.endStruct();
  }

  private addChunk(leaf: number, chunks: Float64Array): void {
    const { out, offset } = this;
    const at = leaf * CHUNK_SUMMARY.width;
    const dictionaryBytes = chunks[at + CHUNK_SUMMARY.dictionaryBytes];
    if (dictionaryBytes > 0) this.dictionaryFields[leaf] ??= constantFields(this.leaves[leaf], Object.values(ENCODING));
    out.i64(2, 0);
    out.field(1, WIRE.struct);
    out.append(dictionaryBytes > 0 ? this.dictionaryFields[leaf] : this.plainFields[leaf]);
    out.i64(1, chunks[at + CHUNK_SUMMARY.entries]);
    out.i64(1, chunks[at + CHUNK_SUMMARY.uncompressedBytes]);
    out.i64(1, chunks[at + CHUNK_SUMMARY.bytes]);
    out.i64(2, offset + dictionaryBytes);
    if (dictionaryBytes > 0) out.i64(2, offset);
    out.endStruct();
    out.endStruct();
    this.offset += chunks[at + CHUNK_SUMMARY.bytes];
  }
}

/** The row groups must have been written consecutively, right after the magic number. */
export function footerBytes(
  columns: readonly SparkColumn[],
  groups: readonly GroupSummary[],
  arrowSchema?: string,
): Uint8Array {
  const schema = new FileSchema(columns);
  const out = new CompactWriter();
  out.i32(1, 1);
  out.list(1, WIRE.struct, schema.elements.length);
  for (const element of schema.elements) writeElement(out, element);
  const rows = groups.reduce((sum, group) => sum + group.rows, 0);
  out.i64(1, rows);
  out.list(1, groups.length > 0 ? WIRE.struct : EMPTY_LIST_TYPE, groups.length);
  const list = new RowGroupList(schema.leaves, out);
  out.reserve(groups.length * schema.leaves.length * USUAL_CHUNK_BYTES);
  for (const group of groups) list.add(group);

  const entries = new Map([[SPARK_SCHEMA_KEY, sparkSchemaParts(columns)]]);
  if (columns.some(({ columnType }) => holdsTimes(columnType))) {
    entries.set(SPARK_VERSION_KEY, [encodeUtf8(GREGORIAN_SPARK_VERSION)]);
  }
  if (arrowSchema !== undefined) entries.set(ARROW_SCHEMA_KEY, [encodeUtf8(arrowSchema)]);
  out.reserve(byteCount([...entries.values()].flat()) + SPARE_BYTES);
  out.list(1, WIRE.struct, entries.size);
  for (const [key, value] of entries) {
    out.binary(1, [encodeUtf8(key)]);
    out.binary(1, value);
    out.endStruct();
  }
  out.binary(1, [encodeUtf8('featmill')]);
  out.endStruct();
  out.append(new Uint8Array(Int32Array.of(out.length).buffer));
  out.append(magic());
  return out.written();
}
