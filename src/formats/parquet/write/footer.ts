// Writes a Parquet footer: the schema, and the location of each row group's column chunks.
import { encodeUtf8 } from '../../../table/text.ts';
import { ARROW_SCHEMA_KEY } from '../arrow/read-schema.ts';
import { SPARK_SCHEMA_KEY, type SparkColumn, sparkSchemaText } from '../spark-footer.ts';
import { entryType, type LeafType, type StructField, VECTOR_STRUCT } from '../types.ts';
import { type GroupSummary, joinBytes } from './row-group.ts';
import { physicalTypeId, storedElement } from './stored-types.ts';
import { ENCODING, type Struct, serialize, struct } from './thrift.ts';

const PHYSICAL = { boolean: 0, int32: 1, int64: 2, float: 4, double: 5, bytes: 6 };
const REPETITION = { required: 0, optional: 1, repeated: 2 };
const SNAPPY = 1;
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

class FileSchema {
  readonly elements: Struct[];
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
      const { physical, ...annotations } = LEAF_TYPES[columnType.type];
      const { converted, logical } = columnType.byte ? BYTE_ANNOTATIONS : annotations;
      this.elements.push(struct({ 1: physical, 3: repetition, 4: name, 6: converted, 10: logical }));
      this.leaves.push({ path: path.map(encodeUtf8), physical });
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

function describeGroup({ rows, chunks }: GroupSummary, schema: FileSchema, start: number): Struct {
  let offset = start;
  let uncompressedBytes = 0;
  const columns = chunks.map((chunk, leaf) => {
    const hasDictionary = chunk.dictionaryBytes > 0;
    const details = struct({
      1: schema.leaves[leaf].physical,
      2: hasDictionary ? Object.values(ENCODING) : [ENCODING.plain, ENCODING.rle],
      3: schema.leaves[leaf].path,
      4: SNAPPY,
      5: BigInt(chunk.entries),
      6: BigInt(chunk.uncompressedBytes),
      7: BigInt(chunk.bytes),
      9: BigInt(offset + chunk.dictionaryBytes),
      11: hasDictionary ? BigInt(offset) : undefined,
    });
    offset += chunk.bytes;
    uncompressedBytes += chunk.uncompressedBytes;
    return struct({ 2: 0n, 3: details });
  });
  const sizes = { 2: BigInt(uncompressedBytes), 3: BigInt(rows), 5: BigInt(start), 6: BigInt(offset - start) };
  return struct({ 1: columns, ...sizes });
}

/** The row groups must have been written consecutively, right after the magic number. */
export function footerBytes(
  columns: readonly SparkColumn[],
  groups: readonly GroupSummary[],
  arrowSchema?: string,
): Uint8Array {
  const schema = new FileSchema(columns);
  let offset = magic().length;
  let rows = 0;
  const described = groups.map((group) => {
    const start = offset;
    for (const chunk of group.chunks) offset += chunk.bytes;
    rows += group.rows;
    return describeGroup(group, schema, start);
  });
  const entries = [struct({ 1: SPARK_SCHEMA_KEY, 2: sparkSchemaText(columns) })];
  if (arrowSchema !== undefined) entries.push(struct({ 1: ARROW_SCHEMA_KEY, 2: arrowSchema }));
  const file = struct({ 1: 1, 2: schema.elements, 3: BigInt(rows), 4: described, 5: entries, 6: 'featmill' });
  const footer = serialize(file);
  return joinBytes([footer, new Uint8Array(Int32Array.of(footer.length).buffer), magic()]);
}
