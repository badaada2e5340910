// Replays a Delta Lake transaction log: the newest complete checkpoint, then every later commit.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { DataError } from '../../../errors.ts';
import { LIMITS } from '../../../limits.ts';
import { tryIo } from '../../io/system-errors.ts';
import { readRecords } from '../records.ts';

/** A map is an object in a JSON commit, and a list of entries in a Parquet checkpoint. */
export type StringMap = Record<string, string | null> | { key: string; value: string | null }[];

export interface AddAction {
  readonly path: string;
  readonly partitionValues?: StringMap | null;
  readonly deletionVector?: { readonly storageType?: string | null } | null;
}

export interface Metadata {
  readonly schemaString: string;
  readonly partitionColumns?: string[] | null;
  readonly configuration?: StringMap | null;
}

export interface Protocol {
  readonly minReaderVersion: number;
  readonly readerFeatures?: string[] | null;
}

interface Action {
  readonly add?: AddAction | null;
  readonly remove?: { readonly path: string } | null;
  readonly sidecar?: { readonly path: string } | null;
  readonly metaData?: Metadata | null;
  readonly protocol?: Protocol | null;
}

export interface Snapshot {
  version: number;
  metadata?: Metadata;
  protocol?: Protocol;
  /** The files with the table's present rows, by their unescaped paths. */
  readonly files: Map<string, AddAction>;
}

const COMMIT_NAME = /^(\d{20})\.json$/;
/** A single file, one of several numbered parts, or a file that is named by a UUID. */
const CHECKPOINT_NAME = /^(\d{20})\.checkpoint(?:\.\d{10}\.(\d{10})|\.([\da-f-]{36}))?\.(?:parquet|json)$/;
export const DAMAGED_LOG_HINT = 'copy the whole table again, with its _delta_log folder';

function newestCheckpoint(names: readonly string[]): { version: number; parts: string[] } {
  const partsByCheckpoint = new Map<string, string[]>();
  let newest = { version: -1, parts: [] as string[] };
  for (const name of names) {
    const [, version, partCount = '1', uuid] = CHECKPOINT_NAME.exec(name) ?? [];
    if (version === undefined) continue;
    const key = [version, partCount, uuid].join();
    const parts = [...(partsByCheckpoint.get(key) ?? []), name];
    partsByCheckpoint.set(key, parts);
    if (parts.length === Number(partCount)) newest = { version: Number(version), parts };
  }
  return newest;
}

async function readActions(path: string): Promise<Action[]> {
  if (path.endsWith('.parquet')) return (await readRecords(path)) as Action[];
  if (tryIo('read', path, () => statSync(path)).size > LIMITS.modelBytes) {
    throw new DataError(`${path}: the commit is too large to read`, 'write a checkpoint of the table');
  }
  const lines = tryIo('read', path, () => readFileSync(path, 'utf8')).split('\n');
  return lines.filter((line) => line.trim() !== '').map((line) => JSON.parse(line));
}

function applyActions(snapshot: Snapshot, actions: readonly Action[]): void {
  // A commit may remove a file and add it again, in either order.
  for (const { remove } of actions) {
    if (remove) snapshot.files.delete(decodeURIComponent(remove.path));
  }
  for (const { add, metaData, protocol } of actions) {
    snapshot.metadata = metaData ?? snapshot.metadata;
    snapshot.protocol = protocol ?? snapshot.protocol;
    if (!add) continue;
    const { path, partitionValues, deletionVector } = add;
    snapshot.files.set(decodeURIComponent(path), { path, partitionValues, deletionVector });
  }
}

async function applyCheckpoint(snapshot: Snapshot, log: string, name: string): Promise<void> {
  const actions = await readActions(join(log, name));
  const sidecars = actions.flatMap(({ sidecar }) => (sidecar ? [basename(decodeURIComponent(sidecar.path))] : []));
  // A checkpoint's `remove` actions are tombstones, and may name an older state of a file that another part adds.
  const withoutTombstones = (all: Action[]): Action[] => all.filter(({ remove }) => !remove);
  applyActions(snapshot, withoutTombstones(actions));
  for (const sidecar of sidecars) {
    applyActions(snapshot, withoutTombstones(await readActions(join(log, '_sidecars', sidecar))));
  }
}

export async function readSnapshot(log: string): Promise<Snapshot> {
  const names = tryIo('read', log, () => readdirSync(log)).sort();
  const checkpoint = newestCheckpoint(names);
  const snapshot: Snapshot = { version: checkpoint.version, files: new Map() };
  for (const name of checkpoint.parts) await applyCheckpoint(snapshot, log, name);
  for (const name of names) {
    const version = Number(COMMIT_NAME.exec(name)?.[1] ?? -1);
    if (version <= snapshot.version) continue;
    if (version !== ++snapshot.version) {
      throw new DataError(`${log}: the commit of version ${snapshot.version} is missing`, DAMAGED_LOG_HINT);
    }
    applyActions(snapshot, await readActions(join(log, name)));
  }
  return snapshot;
}
