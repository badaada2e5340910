// The present state of a Delta Lake table: its columns, and the files that hold its rows.
import { existsSync } from 'node:fs';
import { join, relative, resolve, sep } from 'node:path';
import { DataError, FeatmillError, printable, quote } from '../../../errors.ts';
import { LIMITS } from '../../../limits.ts';
import { arrayOf, type DataType, type Field } from '../../../table/schema.ts';
import type { InputFile } from '../../format.ts';
import { DELTA_LOG, type DeltaFolder } from '../../io/folders.ts';
import { DAMAGED_LOG_HINT, type Metadata, type Protocol, readSnapshot, type StringMap } from './log.ts';

export interface DeltaTable {
  readonly version: number;
  /** Partition columns come last, as in a plain folder. */
  readonly fields: readonly Field[];
  /** The partition values of each file that is part of the table, by its absolute path. */
  readonly files: ReadonlyMap<string, InputFile['partitions']>;
}

type DeltaType = string | { readonly type: string; readonly elementType?: DeltaType };

const MAX_READER_VERSION = 3;
/** Deletion vectors, column mapping and variants may be enabled, and are refused only where they are used. */
const KNOWN_FEATURES = [
  'columnMapping',
  'deletionVectors',
  'timestampNtz',
  'typeWidening',
  'typeWidening-preview',
  'v2Checkpoint',
  'vacuumProtocolCheck',
  'variantType',
];
const TYPES = new Map<string, DataType>([
  ['string', 'string'],
  ['boolean', 'boolean'],
  ['byte', 'int'],
  ['short', 'int'],
  ['integer', 'int'],
  ['long', 'long'],
  ['float', 'float'],
  ['double', 'double'],
  ['date', 'date'],
  ['timestamp', 'timestamp'],
  ['timestamp_ntz', 'timestamp'],
  ['binary', 'binary'],
]);
const EXPORT_HINT = 'export its current rows as plain Parquet, with Spark or the deltalake package';

function unsupported(feature: string, hint = EXPORT_HINT): DataError {
  return new DataError(`the Delta Lake table uses ${feature}, which featmill does not read`, hint);
}

function asMap(map: StringMap | null | undefined): Map<string, string | null> {
  return new Map(Array.isArray(map) ? map.map(({ key, value }) => [key, value]) : Object.entries(map ?? {}));
}

function requireSupported({ minReaderVersion, readerFeatures }: Protocol, { configuration }: Metadata): void {
  if (!(minReaderVersion <= MAX_READER_VERSION)) throw unsupported(`reader version ${Number(minReaderVersion)}`);
  const unknown = readerFeatures?.find((feature) => !KNOWN_FEATURES.includes(feature));
  if (unknown !== undefined) throw unsupported(`the reader feature ${quote(unknown)}`);
  const mapping = asMap(configuration).get('delta.columnMapping.mode') ?? 'none';
  if (mapping.toLowerCase() !== 'none' && minReaderVersion > 1) throw unsupported('column mapping');
}

function typeOf(type: DeltaType, depth = 0): DataType {
  if (type === 'variant') throw unsupported('the variant type');
  if (typeof type === 'string') {
    if (type.startsWith('decimal')) return /,\s*0\)$/.test(type) ? 'long' : 'double';
    return TYPES.get(type) ?? 'string';
  }
  const item = type.elementType && depth < LIMITS.nesting ? typeOf(type.elementType, depth + 1) : 'json';
  return item === 'json' ? 'json' : arrayOf(item);
}

async function readTable({ root, folder }: DeltaFolder): Promise<DeltaTable> {
  const { version, metadata, protocol, files: added } = await readSnapshot(join(root, DELTA_LOG));
  if (!metadata || !protocol) throw new RangeError('it has no schema or no protocol');
  requireSupported(protocol, metadata);
  const partitionColumns = metadata.partitionColumns ?? [];
  // As in a plain folder, a partition that the user's path names is not a column.
  const subfolder = relative(root, folder);
  const isNamedInPath = (name: string): boolean => subfolder.split(sep).some((part) => part.startsWith(`${name}=`));
  const keys = partitionColumns.filter((name) => !isNamedInPath(name));
  const declared: { name: string; type: DeltaType }[] = JSON.parse(metadata.schemaString).fields;
  const fields = declared.map(({ name, type }): Field => ({ name: String(name), type: typeOf(type) }));

  const files = new Map<string, InputFile['partitions']>();
  for (const [name, { partitionValues, deletionVector }] of added) {
    const path = resolve(root, name.replace(/^file:/, ''));
    if (/^[a-z][a-z\d+.-]+:\//i.test(name) && !name.startsWith('file:')) throw unsupported('files in remote storage');
    if (!path.startsWith(resolve(root) + sep)) throw unsupported('files outside its folder, as a shallow clone does');
    if (!path.startsWith(resolve(folder) + sep)) continue;
    if (deletionVector?.storageType) {
      throw unsupported('deletion vectors', `run REORG TABLE … APPLY (PURGE) on it, or ${EXPORT_HINT}`);
    }
    if (!existsSync(path)) throw new DataError(`the table's file ${printable(name)} is missing`, DAMAGED_LOG_HINT);
    const values = asMap(partitionValues);
    // The protocol takes an empty partition value for null, whatever the type.
    files.set(path, new Map(keys.map((key) => [key, values.get(key) || null])));
  }
  const stored = fields.filter(({ name }) => !partitionColumns.includes(name));
  const partitionFields = keys.flatMap((key) => fields.filter(({ name }) => name === key));
  return { version, files, fields: [...stored, ...partitionFields] };
}

export async function readDeltaTable(delta: DeltaFolder): Promise<DeltaTable> {
  try {
    return await readTable(delta);
  } catch (error) {
    if (error instanceof FeatmillError) throw error.message.startsWith(delta.root) ? error : error.at(delta.root);
    const reason = printable((error as Error).message.slice(0, 200));
    throw new DataError(`${delta.root}: the Delta Lake log is damaged (${reason})`, DAMAGED_LOG_HINT);
  }
}
