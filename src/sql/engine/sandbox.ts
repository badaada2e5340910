// Opens an in-memory DuckDB with no access to files, the network or extensions, except a folder to spill to.
import duckdb, { type Connection } from '@duckdb/node-bindings';
import { MIN_SQL_MEMORY } from '../../limits.ts';

export interface SpillOptions {
  readonly folder: string;
  readonly memoryBytes: number;
}

export interface Sandbox {
  readonly connection: Connection;
  close(): void;
}

const SETTINGS = {
  // With more threads, the order in which doubles are added would change from run to run. See thread-safety.ts.
  threads: '1',
  autoinstall_known_extensions: 'false',
  autoload_known_extensions: 'false',
  allow_community_extensions: 'false',
  allow_persistent_secrets: 'false',
  enable_external_access: 'false',
};

/** Set in this order, once there is a connection. */
const LATE_SETTINGS = {
  // These optimizers would reorder rows, run a condition before the one that guards it, or regroup a sum.
  disabled_optimizers: 'in_clause,reorder_filter,sum_rewriter',
  // A statement may nest 800 levels, and each may translate to several.
  max_expression_depth: '2500',
  lock_configuration: 'true',
};

export async function openSandbox(spill?: SpillOptions): Promise<Sandbox> {
  const config = duckdb.create_config();
  duckdb.set_config(config, 'temp_directory', spill?.folder ?? '');
  if (spill) {
    const limit = Math.max(Math.floor(spill.memoryBytes), MIN_SQL_MEMORY);
    duckdb.set_config(config, 'memory_limit', `${limit}B`);
    // Without this, what a sort frees stays with the process, some 100 MB beyond the limit.
    duckdb.set_config(config, 'allocator_background_threads', 'true');
  }
  for (const [name, value] of Object.entries(SETTINGS)) duckdb.set_config(config, name, value);
  const database = await duckdb.open(':memory:', config);
  const connection = await duckdb.connect(database);
  if (spill) await duckdb.query(connection, "SET allowed_configs = ['threads']");
  for (const [name, value] of Object.entries(LATE_SETTINGS)) await duckdb.query(connection, `SET ${name} = '${value}'`);
  return {
    connection,
    close() {
      duckdb.disconnect_sync(connection);
      duckdb.close_sync(database);
    },
  };
}
