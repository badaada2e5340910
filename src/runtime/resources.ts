// The memory, threads and temporary space that a run gives to the work inside it.

/** Blocks of bytes, kept in memory up to the run's budget and in a temporary file past it. */
export interface BlockStore {
  readonly count: number;
  add(block: Uint8Array): void;
  /** The block, which starts at a multiple of 8 bytes and must not be changed. */
  get(index: number): Uint8Array;
  close(): void;
}

/** For a fit, or for a stage that needs the whole table. */
export interface Resources {
  readonly threads: number;
  readonly memoryBytes: number;
  createStore(): BlockStore;
  /** A folder that is removed when the run ends, however it ends. */
  tempFolder(): string;
  warn(message: string): void;
}
