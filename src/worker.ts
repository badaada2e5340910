// The entry point of a worker thread. It lists the sinks that live outside the engine, to load each when a job names it.
import { serveTasks } from './engine/worker.ts';

serveTasks({
  profile: () => import('./profile/sink.ts'),
  sketch: () => import('./lsh/sink.ts'),
});
