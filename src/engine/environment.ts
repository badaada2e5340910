import { scratchFolder } from '../formats/io/scratch.ts';
import { type MemoryBudget, SpillStore } from '../formats/io/spill-store.ts';
import type { Resources } from '../runtime/resources.ts';
import { WorkerPool } from './worker-pool.ts';

const SMALL_STORE_SHARE = 1 / 32;

export interface Progress {
  readonly pass: number;
  readonly activity: string;
  readonly done: number;
  /** In the same unit as `done`, about bytes of input; unknown for a pipe. */
  readonly total?: number;
  /** The pass writes rows to a stream as it goes. */
  readonly isStreaming?: boolean;
}

/** Whoever started the run, and is told how it goes. */
export interface Listener {
  notify(message: string): void;
  progress(progress: Progress): void;
}

/** The threads, the memory and the listener of one command. */
export class Environment implements Resources {
  readonly pool: WorkerPool;
  private readonly budget: MemoryBudget;
  private readonly said = new Set<string>();

  constructor(
    readonly threads: number,
    readonly memoryBytes: number,
    readonly listener: Listener,
  ) {
    this.pool = new WorkerPool(threads);
    this.budget = { free: memoryBytes };
  }

  createStore(): SpillStore {
    return new SpillStore(this.budget);
  }

  /** One that goes to disk early, for when something else has the budget. */
  createSmallStore(): SpillStore {
    return new SpillStore({ free: this.memoryBytes * SMALL_STORE_SHARE });
  }

  tempFolder(): string {
    return scratchFolder();
  }

  /** Says each thing once, though the input may be opened twice. */
  warn(message: string): void {
    if (!this.said.has(message)) this.listener.notify(message);
    this.said.add(message);
  }
}
