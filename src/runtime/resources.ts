// The memory, threads and temporary space that a run gives to the work inside it.

/** Blocks of bytes, kept in memory up to the run's budget and in a temporary file past it. */
export interface BlockStore {
  readonly count: number;
  add(block: Uint8Array): void;
  /** The block, which starts at a multiple of 8 bytes and must not be changed. */
  get(index: number): Uint8Array;
  /** As `get`, for a block that is not needed again. */
  take(index: number): Uint8Array;
  close(): void;
}

/** How many threads long work may use, and the signal that cancels it. */
export interface Parallelism {
  readonly threads: number;
  readonly signal?: AbortSignal;
}

/** What a run provides to a fit, or to a stage that needs the whole table. */
export interface Resources extends Parallelism {
  readonly memoryBytes: number;
  createStore(): BlockStore;
  /** A folder that is removed when the run ends, however it ends. */
  tempFolder(): string;
  warn(message: string): void;
}
