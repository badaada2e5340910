// A bump allocator over the WebAssembly memory that a thread's kernels share. Only src/runtime/ allocates in it.
//
// From low addresses to high, the memory holds the kernels' constants, the arrays retained for the current batch, and
// the frame of the current kernel call. Retained arrays pass from kernel to kernel without a copy.
import { type Borrowed, type Owned, type TypedArray, type TypedArrayClass, toOwned } from '../typed-arrays.ts';
import { KernelInstance, PAGE_BYTES } from './kernel-module.ts';

/** Two pages hold the kernels' constants, where scripts/build.js puts them, and three are kernels/parts/scratch.ts. */
const FIRST_ADDRESS = 5 * PAGE_BYTES;
/** SIMD loops may read or write this far past the end of an array. */
const PADDING_BYTES = 128;
const ALIGNMENT = 16;
/** Past this much, `borrow` returns copies, which the garbage collector can free before the batch ends. */
const MAX_RETAINED_BYTES = 32 * 2 ** 20;
/** V8 keeps arrays up to this size on its heap, and reading their `buffer` costs far more than copying them. */
const MAX_ON_HEAP_BYTES = 64;

const pagesFor = (bytes: number): number => Math.ceil(bytes / PAGE_BYTES);
const addressAfter = (end: number): number => Math.ceil((end + PADDING_BYTES) / ALIGNMENT) * ALIGNMENT;

export class Arena {
  private memory: WebAssembly.Memory | undefined;
  private buffer = new ArrayBuffer(0);
  private bytes = new Uint8Array(this.buffer);
  private ints = new Int32Array(this.buffer);
  private doubles = new Float64Array(this.buffer);
  private readonly instances: KernelInstance[] = [];
  private readonly pinned = new Map<TypedArray, number>();
  private retainedEnd = FIRST_ADDRESS;
  private frameEnd = FIRST_ADDRESS;
  private frame = 0;
  private openScopes = 0;
  private hasBorrowedViews = false;
  private hasStoppedLending = false;

  /**
   * `spareBytes` makes growth rare. Pages that are never written cost nothing. An arena that `isFixed` cannot grow past
   * them, and so takes no more than that of the address space under `ulimit -v`.
   */
  constructor(
    private readonly spareBytes = 0,
    private readonly isFixed = false,
  ) {}

  /**
   * Runs synchronous work on one batch. Arrays borrowed inside are valid until it returns; those in its result, which
   * must be plain data, are replaced by copies. Scopes may nest.
   */
  withBatchScope<T>(work: () => T): T {
    const outerEnd = this.retainedEnd;
    this.openScopes++;
    try {
      const result = work();
      if (result instanceof Promise) throw new TypeError('withBatchScope takes synchronous work');
      return this.ownResult(result);
    } finally {
      this.closeScope(outerEnd);
    }
  }

  /**
   * As `withBatchScope`, for a thread that does nothing else meanwhile: other work would borrow from this scope. With
   * `letsOthersRun`, other work may run once this waits for the event loop, and from then on the scope lends nothing.
   */
  async withAsyncBatchScope<T>(work: () => T | Promise<T>, letsOthersRun = false): Promise<T> {
    if (this.openScopes > 0) throw new TypeError('a thread works on one batch at a time');
    this.openScopes++;
    let isOpen = true;
    // From within a promise callback, this runs after all such callbacks and before anything else.
    if (letsOthersRun) queueMicrotask(() => process.nextTick(() => this.stopLendingIf(isOpen)));
    try {
      return this.ownResult(await work());
    } finally {
      isOpen = false;
      this.hasStoppedLending = false;
      this.closeScope(FIRST_ADDRESS);
    }
  }

  /** A kernel on this arena's memory, loaded at its first call. `imports` must not allocate in the arena. */
  load(name: string, imports?: WebAssembly.Imports): KernelInstance {
    const instance = new KernelInstance(name, () => this.currentMemory(), imports);
    this.instances.push(instance);
    return instance;
  }

  /** Starts a kernel call, and frees what the last one allocated and did not retain. Returns the frame's number. */
  beginFrame(): number {
    this.frameEnd = this.retainedEnd;
    return ++this.frame;
  }

  /** Guards a wrapper that keeps its frame over several calls against another kernel having run in between. */
  requireFrame(frame: number): void {
    if (frame !== this.frame) throw new TypeError('another kernel call has reused the memory of this one');
  }

  /** The address of uninitialized bytes in the current frame. */
  alloc(byteCount: number): number {
    const address = this.frameEnd;
    const end = addressAfter(address + byteCount);
    if (end > this.bytes.length) this.grow(end);
    this.frameEnd = end;
    return address;
  }

  /** The address of a copy of the array, which the kernel may overwrite. */
  copyIn(array: TypedArray): number {
    const address = this.alloc(array.byteLength);
    this.write(array, address);
    return address;
  }

  /** Copies the array to an address that is allocated, and aligned for its type. */
  write(array: TypedArray, address: number): void {
    if (array instanceof Float64Array) this.doubles.set(array, address / 8);
    else if (array instanceof Int32Array) this.ints.set(array, address / 4);
    else if (array instanceof Uint8Array) this.bytes.set(array, address);
    else this.bytes.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), address);
  }

  /** Copies bytes from one address to another. */
  move(from: number, byteCount: number, to: number): void {
    this.bytes.copyWithin(to, from, from + byteCount);
  }

  /** The address of a copy of the parts, one after another, which take `byteCount` bytes in all. */
  copyInJoined(parts: readonly Uint8Array[], byteCount: number): number {
    const address = this.alloc(byteCount);
    let at = address;
    for (const part of parts) {
      this.bytes.set(part, at);
      at += part.length;
    }
    return address;
  }

  /** The address at which a kernel can read the array, which is copied only if it is not in the arena. Null gives 0. */
  addressOf(array: TypedArray | null | undefined): number {
    if (!array) return 0;
    if (array instanceof Float64Array && array.length <= MAX_ON_HEAP_BYTES / 8) return this.copyInFewDoubles(array);
    if (array instanceof Int32Array && array.length <= MAX_ON_HEAP_BYTES / 4) return this.copyInFewInts(array);
    if (array.byteLength <= MAX_ON_HEAP_BYTES) return this.copyIn(array);
    if (array.buffer === this.buffer) return array.byteOffset;
    return this.pinned.get(array) ?? this.copyIn(array);
  }

  /** As `addressOf`, but a copy goes to `scratch`, which a loop over many arrays can use for each in turn. */
  addressOrCopyTo(array: TypedArray, scratch: number): number {
    if (array.byteLength > MAX_ON_HEAP_BYTES && array.buffer === this.buffer) return array.byteOffset;
    this.write(array, scratch);
    return scratch;
  }

  /** As `addressOf`, but the copy is kept until the batch scope ends, so the array must not change before then. */
  pin(array: TypedArray): number {
    const address = this.addressOf(array);
    if (!this.isLending || array.byteLength <= MAX_ON_HEAP_BYTES) return address;
    this.pinned.set(array, address);
    this.retain(address + array.byteLength);
    return address;
  }

  /** Whether a large array is in the arena already, so that passing it to a kernel costs nothing. */
  holds(array: TypedArray): boolean {
    return array.byteLength > MAX_ON_HEAP_BYTES && (array.buffer === this.buffer || this.pinned.has(array));
  }

  readInt32(address: number): number {
    return this.ints[address / 4];
  }

  readDouble(address: number): number {
    return this.doubles[address / 8];
  }

  /** Also for storing an address in a table that a kernel reads. */
  writeInt32(address: number, value: number): void {
    this.ints[address / 4] = value;
  }

  /** A view that is valid only until the next allocation. */
  view<T extends TypedArray>(Kind: TypedArrayClass<T>, address: number, length: number): T {
    return new Kind(this.buffer, address, length) as T;
  }

  copyOut<T extends TypedArray>(Kind: TypedArrayClass<T>, address: number, length: number): Owned<T> {
    return toOwned(this.view(Kind, address, length));
  }

  /** A view that is valid until the batch scope ends, or a copy outside any scope. All below it is retained too. */
  borrow<T extends TypedArray>(Kind: TypedArrayClass<T>, address: number, length: number): Borrowed<T> {
    const view = this.view(Kind, address, length);
    if (!this.isLending || this.retainedEnd > MAX_RETAINED_BYTES) return toOwned(view) as T;
    this.retain(address + length * Kind.BYTES_PER_ELEMENT);
    this.hasBorrowedViews = true;
    return view;
  }

  /** Uninitialized bytes that kernels can read in place until the batch scope ends. Undefined if there is no room. */
  borrowBytes(byteCount: number): Borrowed<Uint8Array> | undefined {
    if (!this.isLending || this.retainedEnd + byteCount > MAX_RETAINED_BYTES / 2) return undefined;
    this.beginFrame();
    return this.borrow(Uint8Array, this.alloc(byteCount), byteCount);
  }

  private get isLending(): boolean {
    return this.openScopes > 0 && !this.hasStoppedLending;
  }

  private stopLendingIf(isWaiting: boolean): void {
    this.hasStoppedLending ||= isWaiting;
  }

  /** For a few values a loop is several times as fast as `set`, provided that it sees only one type of array. */
  private copyInFewDoubles(values: Float64Array): number {
    const address = this.alloc(8 * values.length);
    for (let at = 0; at < values.length; at++) this.doubles[address / 8 + at] = values[at];
    return address;
  }

  private copyInFewInts(values: Int32Array): number {
    const address = this.alloc(4 * values.length);
    for (let at = 0; at < values.length; at++) this.ints[address / 4 + at] = values[at];
    return address;
  }

  private retain(end: number): void {
    this.retainedEnd = Math.max(this.retainedEnd, addressAfter(end));
  }

  private closeScope(outerEnd: number): void {
    this.openScopes--;
    this.retainedEnd = outerEnd;
    if (this.openScopes === 0) this.hasBorrowedViews = false;
    if (this.pinned.size === 0) return;
    for (const [array, address] of this.pinned) {
      if (address >= outerEnd) this.pinned.delete(array);
    }
  }

  private ownResult<T>(result: T): T {
    return this.hasBorrowedViews ? (this.replaceViews(result) as T) : result;
  }

  /** Replaces each view of the arena inside the value by a copy, in place. */
  private replaceViews(value: unknown): unknown {
    if (typeof value !== 'object' || value === null) return value;
    if (ArrayBuffer.isView(value)) return value.buffer === this.buffer ? toOwned(value as TypedArray) : value;
    if (value instanceof Map) {
      for (const [key, item] of value) value.set(key, this.replaceViews(item));
      return value;
    }
    const members = value as Record<string | number, unknown>;
    for (const key of Array.isArray(value) ? value.keys() : Object.keys(members)) {
      const member = members[key];
      if (typeof member !== 'object') continue;
      const owned = this.replaceViews(member);
      if (owned !== member) members[key] = owned;
    }
    return members;
  }

  private currentMemory(): WebAssembly.Memory {
    if (!this.memory) this.grow(FIRST_ADDRESS);
    return this.memory as WebAssembly.Memory;
  }

  private grow(end: number): void {
    if (this.memory && !this.hasBorrowedViews) {
      this.memory.grow(pagesFor(end - this.bytes.length));
    } else {
      // Growing a memory detaches its views. So borrowed views keep the old memory, and the arena moves to a copy.
      const initial = pagesFor(end + this.spareBytes);
      this.memory = new WebAssembly.Memory({ initial, maximum: this.isFixed ? initial : undefined });
      new Uint8Array(this.memory.buffer).set(this.bytes.subarray(0, this.frameEnd));
      for (const instance of this.instances) instance.reset();
      this.hasBorrowedViews = false;
    }
    this.buffer = this.memory.buffer;
    this.bytes = new Uint8Array(this.buffer);
    this.ints = new Int32Array(this.buffer);
    this.doubles = new Float64Array(this.buffer);
  }
}

/** The arena of the current thread. Each worker thread loads this module anew, and so has its own. */
export const arena = new Arena(1.5 * MAX_RETAINED_BYTES);

/** The thread's arena never shrinks, so work on more bytes than it retains gets an arena of its own. */
export function arenaFor(byteCount: number): Arena {
  return byteCount <= MAX_RETAINED_BYTES ? arena : new Arena();
}
