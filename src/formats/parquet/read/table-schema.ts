// One schema for all the files of an input, whose columns are matched by name.

import { DataError, quote } from '../../../errors.ts';
import { type DataType, type Field, isNumeric, type Schema } from '../../../table/schema.ts';
import type { ReadOptions } from '../../format.ts';
import { sqlTypeOf } from '../../nested/sql-types.ts';
import { partitionField } from '../../partitions.ts';
import { byOwnName, declaredTypes, requireCastable, widerType, withTrainingType } from '../../stored-types.ts';
import { readSparkSchema } from '../spark-footer.ts';
import { needsJson, type ParquetFieldMetadata, toDataType } from '../types.ts';
import { storedColumnsByName, withColumnMetadata, withTimeUnit } from './column-metadata.ts';
import type { PartFile } from './part-files.ts';
import { columnTypeOf, leafNodes, type SchemaNode } from './schema-tree.ts';

/** Whether the writer saw only nulls and empty lists, and so gave it no type. */
export function isUntyped(node: SchemaNode): boolean {
  return !needsJson(columnTypeOf(node)) && leafNodes(node).every((leaf) => leaf.logicalType.kind === 'null');
}

function fieldOfNode(name: string, node: SchemaNode): Field {
  const columnType = columnTypeOf(node);
  const type = toDataType(columnType);
  if (needsJson(columnType))
    return {
      name,
      type,
      source: { sqlType: sqlTypeOf(columnType), format: { nestedType: columnType } satisfies ParquetFieldMetadata },
    };
  if (isUntyped(node)) return { name, type, source: { inferred: true, empty: true } };
  const isDigits = type === 'string' && node.kind === 'leaf' && node.logicalType.kind === 'exact';
  return isDigits ? { name, type, source: { inferred: true, numeric: true } } : { name, type };
}

function mergeFields(known: Field, next: Field): Field | undefined {
  if (next === known || next.source?.empty) return known;
  if (known.source?.empty) return next;
  if (known.source?.numeric && isNumeric(next.type)) return known;
  if (next.source?.numeric && isNumeric(known.type)) return next;
  const type = widerType(known.type, next.type);
  if (!type) return undefined;
  // Structs that differ between files are all read as JSON, but lose the type that would write them back as a struct.
  return JSON.stringify(known) === JSON.stringify(next) ? known : { name: known.name, type };
}

function mismatch(file: PartFile, fault: string, hint: string): DataError {
  return new DataError(fault, hint).at(file.name);
}

function requireSameNames(file: PartFile, first: PartFile): void {
  const namesIn = ({ footer, partitions }: PartFile) =>
    new Set([...footer.columns.map(({ name }) => name), ...partitions.keys()]);
  const [names, expected] = [namesIn(file), namesIn(first)];
  const hint = 'all input files must have the same columns, in any order';
  for (const name of expected) {
    if (!names.has(name)) throw mismatch(file, `there is no column ${quote(name)}, which ${first.name} has`, hint);
  }
  for (const name of names) {
    if (!expected.has(name)) throw mismatch(file, `there is a column ${quote(name)}, which ${first.name} lacks`, hint);
  }
}

/** Each column's field in every file. A stored column wins over a partition folder of the same name. */
function fieldsByName(files: readonly PartFile[]): Map<string, Field[]> {
  const fields = new Map<string, Field[]>();
  const folderFields = new Map<string, Field>();
  let stored: [string, Field][] = [];
  for (const [position, file] of files.entries()) {
    const { columns } = file.footer;
    requireSameNames(file, files[0]);
    if (columns !== files[position - 1]?.footer.columns)
      stored = columns.map(({ name, node }) => [name, fieldOfNode(name, node)]);
    const ofFile = new Map(stored);
    for (const field of file.tableFields ?? []) {
      if (!fields.has(field.name)) fields.set(field.name, []);
      if (ofFile.has(field.name)) continue;
      const isAbsent = file.partitions.get(field.name) === null;
      ofFile.set(field.name, isAbsent ? { ...field, source: { empty: true } } : field);
    }
    for (const name of file.partitions.keys()) {
      if (ofFile.has(name)) continue;
      const field = folderFields.get(name) ?? partitionField(name, files);
      folderFields.set(name, field);
      ofFile.set(name, field);
    }
    for (const [name, field] of ofFile) {
      if (!fields.has(name)) fields.set(name, []);
      fields.get(name)?.push(field);
    }
  }
  return fields;
}

function forcedField(versions: readonly Field[], type: DataType, files: readonly PartFile[]): Field {
  for (const [position, field] of versions.entries()) requireCastable(field, type, files[position].name);
  return type === 'json' ? commonField(versions, files) : { name: versions[0].name, type };
}

function commonField(versions: readonly Field[], files: readonly PartFile[]): Field {
  return versions.reduce((known, next, position) => {
    const merged = mergeFields(known, next);
    if (merged) return merged;
    const fault = `column ${quote(next.name)} is of type ${next.type}, but ${known.type} in the files before`;
    throw mismatch(files[position], fault, 'give one type for all with --types');
  });
}

/** Adds Spark's ML attributes to the fields, where all files that have attributes agree. */
function withAttributes(schema: Schema, files: readonly PartFile[]): Schema {
  const texts = new Set(files.map((file) => file.footer.sparkSchema).filter((text) => text !== undefined));
  const [first, ...others] = [...texts].map(readSparkSchema);
  return schema.map((field) => {
    const info = first?.get(field.name);
    if (!info || others.some((other) => JSON.stringify(other.get(field.name)) !== JSON.stringify(info))) return field;
    if (isNumeric(field.type)) return info.categories ? { ...field, categories: info.categories } : field;
    return info.size === undefined ? field : { ...field, size: info.size, slots: info.slots };
  });
}

/** `forced` names the columns whose type the user gave. */
export function tableSchema(
  files: readonly PartFile[],
  options: ReadOptions,
  notify: (message: string) => void,
): { schema: Schema; forced: Set<string> } {
  const versions = fieldsByName(files);
  const firsts = [...versions.values()].map(([field]) => field);
  const [types, trainingTypes] = [declaredTypes(options.types, firsts), byOwnName(options.trainingTypes, firsts)];
  const notations = byOwnName(options.trainingNotations ?? new Map(), firsts);
  const storedColumns = storedColumnsByName(files);
  const schema = [...versions].map(([name, ofColumn]) => {
    const type = types.get(name);
    const stored = storedColumns.get(name) ?? [];
    const common = type ? forcedField(ofColumn, type, files) : commonField(ofColumn, files);
    const timed = withTimeUnit(common, stored, notations.get(name)?.timeUnit);
    const typed = type ? common : withTrainingType(timed, trainingTypes.get(name));
    const timeUnit = timed.source?.timeUnit;
    const field = timeUnit ? { ...typed, source: { ...typed.source, timeUnit } } : typed;
    return withColumnMetadata(field, stored, type !== undefined, notify);
  });
  return { schema: withAttributes(schema, files), forced: new Set(types.keys()) };
}
