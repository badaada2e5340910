// A cache of decompressed pages that threads share. A page often holds rows of several batches, and without this each
// thread that gets one of those would decompress it again.

/** The cache is a ring buffer of this size, with a directory of the latest pages. */
const RING_BYTES = 24 * 2 ** 20;
const DIRECTORY_ENTRIES = 512;
const MIN_PAGE_BYTES = 2 ** 15;
/** A thread that is stopped may leave the lock held, so waiting ends, and the page then counts as missing. */
const MAX_WAIT_MS = 5;

const [FREE, HELD] = [0, 1];
/** The positions in `counters`. */
const [PAGES_ADDED, BYTES_ADDED] = [0, 1];
/** The fields of a directory entry. A position counts all bytes ever added, and so tells if they were overwritten. */
const [FILE, OFFSET, POSITION, LENGTH, FIELDS] = [0, 1, 2, 3, 4];
const COUNTERS_AT = 8;
const DIRECTORY_AT = COUNTERS_AT + 16;
const RING_AT = DIRECTORY_AT + 8 * FIELDS * DIRECTORY_ENTRIES;

export function createPageBuffer(ringBytes = RING_BYTES): SharedArrayBuffer {
  return new SharedArrayBuffer(RING_AT + ringBytes);
}

export class SharedPages {
  private readonly lock: Int32Array;
  /** The main thread alone has no use for the cache. */
  private readonly hasWorkers: Int32Array;
  private readonly counters: Float64Array;
  private readonly directory: Float64Array;
  private readonly ring: Uint8Array;

  constructor(buffer: SharedArrayBuffer, isOnWorker = true) {
    this.lock = new Int32Array(buffer, 0, 1);
    this.hasWorkers = new Int32Array(buffer, 4, 1);
    if (isOnWorker) Atomics.store(this.hasWorkers, 0, 1);
    this.counters = new Float64Array(buffer, COUNTERS_AT, 2);
    this.directory = new Float64Array(buffer, DIRECTORY_AT, FIELDS * DIRECTORY_ENTRIES);
    this.ring = new Uint8Array(buffer, RING_AT);
  }

  /** The page of `size` bytes at this offset of this file. It is decompressed only if no thread has done so lately. */
  get(file: number, offset: number, size: number, decompress: () => Uint8Array): Uint8Array {
    if (size < MIN_PAGE_BYTES || size > this.ring.length / 2 || Atomics.load(this.hasWorkers, 0) === 0)
      return decompress();
    const cached = this.withLock(() => this.copyOf(file, offset));
    if (cached) return cached;
    const page = decompress();
    this.withLock(() => this.add(file, offset, page));
    return page;
  }

  private withLock<Result>(work: () => Result): Result | undefined {
    while (Atomics.compareExchange(this.lock, 0, FREE, HELD) !== FREE) {
      if (Atomics.wait(this.lock, 0, HELD, MAX_WAIT_MS) === 'timed-out') return undefined;
    }
    try {
      return work();
    } finally {
      Atomics.store(this.lock, 0, FREE);
      Atomics.notify(this.lock, 0, 1);
    }
  }

  private copyOf(file: number, offset: number): Uint8Array | undefined {
    const { directory, ring, counters } = this;
    const end = FIELDS * Math.min(DIRECTORY_ENTRIES, counters[PAGES_ADDED]);
    for (let entry = 0; entry < end; entry += FIELDS) {
      if (directory[entry + FILE] !== file || directory[entry + OFFSET] !== offset) continue;
      if (directory[entry + POSITION] < counters[BYTES_ADDED] - ring.length) continue;
      const start = directory[entry + POSITION] % ring.length;
      return ring.slice(start, start + directory[entry + LENGTH]);
    }
    return undefined;
  }

  private add(file: number, offset: number, page: Uint8Array): void {
    const { directory, ring, counters } = this;
    const bytesToEnd = ring.length - (counters[BYTES_ADDED] % ring.length);
    const position = counters[BYTES_ADDED] + (page.length > bytesToEnd ? bytesToEnd : 0);
    ring.set(page, position % ring.length);
    directory.set([file, offset, position, page.length], FIELDS * (counters[PAGES_ADDED] % DIRECTORY_ENTRIES));
    counters[PAGES_ADDED]++;
    counters[BYTES_ADDED] = position + page.length;
  }
}
