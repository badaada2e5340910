// The entry point of a worker thread. It lists the sinks that few runs need, to load each when a job names it.
import { serveTasks } from './engine/worker.ts';

serveTasks({
  'parquet-table': () => import('./engine/parquet-table.ts'),
  'passed-columns': () => Promise.all([import('./engine/passed-columns.ts'), import('./engine/parquet-table.ts')]),
  'valid-pack': () => import('./engine/valid-pack.ts'),
  'split-values': () => import('./split/sinks.ts'),
  'split-parts': () => import('./split/sinks.ts'),
  'count-bins': () => import('./profile/compare/count-bins.ts'),
  profile: () => import('./profile/sink.ts'),
  sample: () => import('./profile/starter/sample-sink.ts'),
  sketch: () => import('./lsh/sink.ts'),
});
