// Lists the part files of a folder, with the values of the `key=value` folders above each.
import { isUtf8 } from 'node:buffer';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { DataError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import type { InputFile } from '../format.ts';
import { tryIo } from './system-errors.ts';

/** The name that Spark gives the folder of a null partition value. */
const NULL_PARTITION = '__HIVE_DEFAULT_PARTITION__';
export const DELTA_LOG = '_delta_log';

type Partitions = InputFile['partitions'];

/** Shared by the files of one Delta Lake table. Only the table's log says which files are current. */
export interface DeltaFolder {
  readonly root: string;
  /** The root, or the partition below it that the user named. */
  readonly folder: string;
}

export interface Part {
  readonly path: string;
  readonly size: number;
  readonly partitions: Partitions;
  readonly delta?: DeltaFolder;
}

/** pyarrow escapes the bytes of UTF-8. Spark and Hive escape only ASCII, and read other escapes as Latin-1. */
function unescapePartition(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (escapes) => {
    const bytes = Buffer.from(escapes.replaceAll('%', ''), 'hex');
    return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
  });
}

function withPartition(partitions: Partitions, folderName: string): Partitions {
  const equals = folderName.indexOf('=');
  if (equals <= 0) return partitions;
  const [key, value] = [folderName.slice(0, equals), folderName.slice(equals + 1)].map(unescapePartition);
  return new Map(partitions).set(key, value === NULL_PARTITION ? null : value);
}

/** Orders `part-2` before `part-10`, in the same way in every locale. */
function byNumberedName(a: string, b: string): number {
  const [left, right] = [a, b].map((name) => name.replace(/\d+/g, (digits) => digits.padStart(20, '0')) + name);
  return left < right ? -1 : 1;
}

function namesIn(folder: string): string[] {
  return tryIo('read', folder, () => readdirSync(folder));
}

function unsupportedTableFormat(folder: string): string | undefined {
  const hasFolder = (name: string): boolean =>
    statSync(join(folder, name), { throwIfNoEntry: false })?.isDirectory() === true;
  if (hasFolder('.hoodie')) return 'Hudi';
  if (['snapshot', 'manifest', 'schema'].every(hasFolder)) return 'Paimon';
  const metadata = hasFolder('metadata') ? namesIn(join(folder, 'metadata')) : [];
  return metadata.some((name) => /\.metadata\.json(\.gz)?$/.test(name)) ? 'Iceberg' : undefined;
}

/** Table formats keep the files of deleted and replaced rows, so they cannot be read as plain folders. */
function deltaTableAt(root: string, folder: string): DeltaFolder | undefined {
  if (existsSync(join(root, DELTA_LOG))) return { root, folder };
  const format = tryIo('read', root, () => unsupportedTableFormat(root));
  if (format === undefined) return undefined;
  const message = `${root}: this is an Apache ${format} table, which is not supported`;
  throw new DataError(message, 'export its current rows as plain Parquet; its data files may hold deleted rows');
}

function partsIn(folder: string, partitions: Partitions, depth: number, above?: DeltaFolder): Part[] {
  const names = namesIn(folder).sort(byNumberedName);
  const delta = above ?? deltaTableAt(folder, folder);
  return names.flatMap((name): Part[] => {
    const isMarker = name.startsWith('.') || (name.startsWith('_') && !name.includes('='));
    if (isMarker || depth > LIMITS.nesting) return [];
    const path = join(folder, name);
    const stats = tryIo('read', path, () => statSync(path));
    if (stats.isDirectory()) return partsIn(path, withPartition(partitions, name), depth + 1, delta);
    return delta && !name.endsWith('.parquet') ? [] : [{ path, size: stats.size, partitions, delta }];
  });
}

export function listParts(folder: string): Part[] {
  let root = resolve(folder);
  while (basename(root).includes('=') && !existsSync(join(root, DELTA_LOG))) root = dirname(root);
  const isPartition = root !== resolve(folder);
  return partsIn(folder, new Map(), 0, isPartition ? deltaTableAt(root, folder) : undefined);
}
