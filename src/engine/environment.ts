// What one run owns: its threads, its memory budget, its temporary files, and where its notices go.
import { ScratchFolder } from '../formats/io/scratch.ts';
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

/** Gets a run's notices and progress. */
export interface Listener {
  notify(message: string): void;
  progress(progress: Progress): void;
  /** Gets true once all workers have loaded their code, and false before one is started, between passes, and when they are stopped. */
  workersReady?(areReady: boolean): void;
}

/** For a run inside another program, with which it shares its thread. */
export interface Host {
  readonly signal?: AbortSignal;
}

/** A number, or a function that gives the same one whenever it is needed. */
type Lazy = number | (() => number);

const resolved = (lazy: Lazy): number => (typeof lazy === 'number' ? lazy : lazy());

export class Environment implements Resources {
  readonly pool: WorkerPool;
  readonly signal: AbortSignal | undefined;
  private budget: MemoryBudget | undefined;
  private bytesInFit = 0;
  private readonly scratch = new ScratchFolder();
  private readonly notified = new Set<string>();
  private readonly toClose: { close(): void }[] = [];

  constructor(
    private readonly givenThreads: Lazy,
    private readonly givenMemory: Lazy,
    readonly listener: Listener,
    host?: Host,
  ) {
    this.pool = new WorkerPool(this, host === undefined, (areReady) => listener.workersReady?.(areReady));
    this.signal = host?.signal;
  }

  get threads(): number {
    return resolved(this.givenThreads);
  }

  get memoryBytes(): number {
    return resolved(this.givenMemory);
  }

  /** Closes the resource when the run ends, however it ends. Closing it twice must do no harm. */
  own<T extends { close(): void }>(resource: T): T {
    this.toClose.push(resource);
    return resource;
  }

  createStore(): SpillStore {
    this.budget ??= { free: this.memoryBytes };
    return this.own(new SpillStore(this.budget));
  }

  /** Takes what the accumulators of a fit hold out of the stores' budget, in place of what they held before. */
  setBytesInFit(byteCount: number): void {
    if (!this.budget) return;
    this.budget.free += this.bytesInFit - byteCount;
    this.bytesInFit = byteCount;
  }

  /** One that goes to disk early, for when something else has the budget. */
  createSmallStore(): SpillStore {
    return this.own(new SpillStore({ free: this.memoryBytes * SMALL_STORE_SHARE }));
  }

  tempFolder(): string {
    return this.scratch.path();
  }

  /** Says each thing once, though the input may be opened twice. */
  warn(message: string): void {
    if (!this.notified.has(message)) this.listener.notify(message);
    this.notified.add(message);
  }

  /** The command need not call this, as the end of its process frees everything. */
  async close(): Promise<void> {
    await this.pool.close();
    for (const resource of this.toClose.splice(0)) resource.close();
    this.scratch.remove();
  }
}
