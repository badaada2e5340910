// Column metadata from the footers: a duration's unit, the original Parquet type, and whether it is pandas' index.
import { quote } from '../../../errors.ts';
import { type Field, itemType, type TimeUnit } from '../../../table/schema.ts';
import type { ArrowField } from '../arrow/read-schema.ts';
import { annotationOf } from '../stored-columns.ts';
import type { ParquetFieldMetadata } from '../types.ts';
import { finestUnit, typeAfter } from './durations.ts';
import type { PartFile } from './part-files.ts';
import { columnTypeOf, type LeafNode, leafNodes, type SchemaNode, withStoredLeaves } from './schema-tree.ts';

/** A column's description in one file. */
export interface StoredColumn {
  readonly node: SchemaNode;
  readonly arrowField?: ArrowField;
  readonly isRounded: boolean;
}

/** The names that pandas and Dask give an index that has none. A named index is data, such as a key or a date. */
const UNNAMED_INDEX = /^__(index_level_\d+|null_dask_index)__$/;

/** Files that share a description count once. */
export function storedColumnsByName(files: readonly PartFile[]): Map<string, StoredColumn[]> {
  const columns = new Map<string, StoredColumn[]>();
  for (const [position, { footer }] of files.entries()) {
    if (footer.columns === files[position - 1]?.footer.columns) continue;
    for (const { name, node } of footer.columns) {
      if (!columns.has(name)) columns.set(name, []);
      columns.get(name)?.push({ node, arrowField: footer.arrowFields.get(name), isRounded: footer.rounded.has(name) });
    }
  }
  return columns;
}

export function timeUnitOf(node: SchemaNode, arrowField: ArrowField | undefined): TimeUnit | undefined {
  const isCount = ({ physical, logicalType }: LeafNode): boolean =>
    physical === 'INT64' && logicalType.kind === 'stored';
  return arrowField?.timeUnit && leafNodes(node).every(isCount) ? arrowField.timeUnit : undefined;
}

function unitsOf(columns: readonly StoredColumn[]): TimeUnit[] {
  return [...new Set(columns.flatMap(({ node, arrowField }) => timeUnitOf(node, arrowField) ?? []))];
}

/** Gives a duration column its unit: the training data's, or else the finest among the files. */
export function withTimeUnit(field: Field, columns: readonly StoredColumn[], trainingUnit?: TimeUnit): Field {
  const finest = finestUnit(unitsOf(columns));
  if (finest === undefined) return field;
  const timeUnit = trainingUnit ?? finest;
  const hasCounts = (itemType(field.type) ?? field.type) === 'long';
  const type = hasCounts ? typeAfter(field.type, { from: finest, to: timeUnit }) : field.type;
  return { ...field, type, source: { ...field.source, timeUnit } };
}

function lossOfLeaf({ stored, logicalType, type }: LeafNode): string | undefined {
  const logical = stored?.logical_type;
  if (logicalType.kind === 'timestamp' && logicalType.unit === 'NANOS')
    return 'its nanoseconds are truncated to microseconds';
  if (logical?.type === 'TIMESTAMP' && !logical.isAdjustedToUTC) return 'its times with no zone become times in UTC';
  if (logicalType.kind === 'time') return 'its times of day become text';
  if (logicalType.kind === 'uuid') return 'its UUIDs become text';
  if (logicalType.kind === 'exact' && type === 'string') return 'its numbers become text';
  const annotation = stored ? annotationOf(stored) : '';
  const isOpaque = ['INTERVAL', 'BSON', 'GEOMETRY', 'GEOGRAPHY'].includes(annotation);
  return isOpaque ? `its ${annotation} values become plain bytes` : undefined;
}

function lossesOf({ node, arrowField, isRounded }: StoredColumn): string[] {
  const losses = leafNodes(node).flatMap((leaf) => lossOfLeaf(leaf) ?? []);
  if (isRounded) losses.push('its decimals are rounded to doubles');
  if (arrowField?.hasDuration) losses.push('its durations become numbers with no unit');
  if (arrowField?.hasTimeZone) losses.push('its time zone becomes UTC');
  return losses;
}

/** The type for `--keep-types`, if it differs from the usual one and is the same in every file. */
function originalTypeOf(columns: readonly StoredColumn[]): ParquetFieldMetadata['original'] {
  const needsKeeping = ({ node, arrowField }: StoredColumn): boolean =>
    arrowField?.hasDuration ||
    arrowField?.hasTimeZone ||
    (node.kind !== 'vector' && leafNodes(node).some((leaf) => leaf.stored));
  if (!columns.some(needsKeeping)) return undefined;
  const columnTypes = columns.map(({ node }) => columnTypeOf(withStoredLeaves(node)));
  const isUniform = new Set(columnTypes.map((columnType) => JSON.stringify(columnType))).size === 1;
  return isUniform ? { columnType: columnTypes[0], arrowField: columns[0].arrowField } : undefined;
}

/** `isForced` says that the user gave the column's type. */
export function withColumnMetadata(
  field: Field,
  columns: readonly StoredColumn[],
  isForced: boolean,
  notify: (message: string) => void,
): Field {
  let { source } = field;
  const name = quote(field.name);
  if (UNNAMED_INDEX.test(field.name)) {
    notify(`column ${name} is pandas' row index, so a stage reads it only if it is given by name`);
    source = { ...source, isRowIndex: true };
  }
  const otherUnits = unitsOf(columns).filter((unit) => unit !== field.source?.timeUnit);
  if (otherUnits.length > 0) {
    notify(`the durations of column ${name} are converted from ${otherUnits.join(' and ')} to ${source?.timeUnit}`);
  }
  if (!isForced) {
    const losses = [...new Set(columns.flatMap(lossesOf))];
    const original = otherUnits.length === 0 ? originalTypeOf(columns) : undefined;
    const format: ParquetFieldMetadata = { ...(source?.format as ParquetFieldMetadata | undefined), losses, original };
    if (original || losses.length > 0) source = { ...source, format };
  }
  return source ? { ...field, source } : field;
}
