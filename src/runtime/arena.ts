// The memory that kernels work in. While a batch is on its way, its columns can stay there from kernel to kernel.
import { compileKernel, PAGE_BYTES } from './kernel-module.ts';

/** The first page holds the kernels' own constants. */
const FIRST_ADDRESS = PAGE_BYTES;
/** A kernel may read or write this far past an array. */
const SLACK_BYTES = 128;
const ALIGNMENT = 16;
/** Once so much is lent, a batch's further columns are copies, which are freed when it no longer needs them. */
const MOST_LENT_BYTES = 32 * 2 ** 20;

/** An array that a kernel reads, or its address. An absent one has the address 0. */
export type Input = ArrayBufferView | number | null | undefined;

interface ArrayKind<T> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
  new (source: NoInfer<T>): unknown;
  readonly BYTES_PER_ELEMENT: number;
}

const pagesFor = (bytes: number): number => Math.ceil(bytes / PAGE_BYTES);
const addressAfter = (end: number): number => Math.ceil((end + SLACK_BYTES) / ALIGNMENT) * ALIGNMENT;

function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** A `use` makes `room` for the results, calls kernels, and ends with `take` or `lend`. */
export class Arena {
  private memory: WebAssembly.Memory | undefined;
  private buffer: ArrayBuffer = new ArrayBuffer(0);
  private readonly instances = new Map<string, WebAssembly.Exports>();
  private readonly callbacks: WebAssembly.Imports = {};
  /** The end of what must last until the batch is done, and of what was placed after that. */
  private lentEnd = FIRST_ADDRESS;
  private end = FIRST_ADDRESS;
  private openUses = 0;
  private isLending = false;
  private hasLentViews = false;
  private readonly pinned = new Map<ArrayBufferView, number>();

  /** Spare room makes growing rare, and pages that are never written cost nothing. */
  constructor(private readonly spareBytes = 0) {}

  /**
   * The exports of a file of `kernels/`, which is loaded at its first use. Its functions take arrays for addresses.
   * `callbacks` has the functions that it declares, under the name of the file that does. They must place nothing.
   */
  kernel<Exports extends object>(name: string, callbacks?: WebAssembly.Imports): Exports {
    Object.assign(this.callbacks, callbacks);
    return new Proxy({} as Exports, {
      get: (_, member: string) => {
        const exported = this.instanceOf(name)[member];
        return typeof exported === 'function'
          ? (...args: unknown[]) => this.call(name, member, args)
          : (exported as WebAssembly.Global).value;
      },
    });
  }

  /** Does the work, and then gives up all that it has placed and not lent. Uses can be nested. */
  use<T>(work: () => T): T {
    const start = this.end;
    this.openUses++;
    try {
      return work();
    } finally {
      this.openUses--;
      this.end = Math.max(start, this.lentEnd);
    }
  }

  /** The address of so many bytes, which hold anything. */
  alloc(byteCount: number): number {
    if (this.openUses === 0) throw new TypeError('room is made only within a use');
    const address = this.end;
    this.reserve(addressAfter(address + byteCount));
    this.end = addressAfter(address + byteCount);
    return address;
  }

  /** The address of a copy of the array, which a kernel may change. */
  copy(array: ArrayBufferView): number {
    const address = this.alloc(array.byteLength);
    this.view(Uint8Array, address, array.byteLength).set(bytesOf(array));
    return address;
  }

  /** Whether a kernel can read the array without a copy. */
  holds(array: ArrayBufferView): boolean {
    return array.buffer === this.buffer || this.pinned.has(array);
  }

  /** The address at which a kernel can read the array. */
  put(input: Input): number {
    if (typeof input === 'number' || !input) return input ?? 0;
    if (input.buffer === this.buffer) return input.byteOffset;
    return this.pinned.get(input) ?? this.copy(input);
  }

  /** As `put`, for an array that many kernels will read during this batch. It must not change. */
  pin(array: ArrayBufferView): number {
    const address = this.put(array);
    if (!this.isLending) return address;
    this.pinned.set(array, address);
    this.lentEnd = Math.max(this.lentEnd, addressAfter(address + array.byteLength));
    return address;
  }

  /** The array at an address. It serves until more is placed. */
  view<T>(Kind: ArrayKind<T>, address: number, length: number): T {
    return new Kind(this.buffer, address, length);
  }

  /** A copy of the array at an address. */
  copyOut<T>(Kind: ArrayKind<T>, address: number, length: number): T {
    return new Kind(this.view(Kind, address, length)) as T;
  }

  /** The array at an address, for a column. It serves until the batch is done; outside a batch, it is a copy. */
  borrow<T>(Kind: ArrayKind<T>, address: number, length: number): T {
    if (!this.isLending || this.lentEnd > MOST_LENT_BYTES) return this.copyOut(Kind, address, length);
    this.lentEnd = Math.max(this.lentEnd, addressAfter(address + length * Kind.BYTES_PER_ELEMENT));
    this.hasLentViews = true;
    return this.view(Kind, address, length);
  }

  /** Does the work on one batch. Its result is plain data, in which each lent array is then replaced by a copy. */
  async withAsyncBatchScope<T>(work: () => T | Promise<T>): Promise<T> {
    if (this.isLending) throw new TypeError('a thread works on one batch at a time');
    this.isLending = true;
    try {
      return this.withoutLoans(await work()) as T;
    } finally {
      this.isLending = false;
      this.hasLentViews = false;
      this.lentEnd = FIRST_ADDRESS;
      this.end = FIRST_ADDRESS;
      this.pinned.clear();
    }
  }

  private call(name: string, member: string, args: unknown[]): unknown {
    return this.use(() => {
      const values = args.map((arg) => (typeof arg === 'object' || arg === undefined ? this.put(arg as Input) : arg));
      return (this.instanceOf(name)[member] as CallableFunction)(...values);
    });
  }

  private withoutLoans(value: unknown): unknown {
    if (typeof value !== 'object' || value === null) return value;
    if (ArrayBuffer.isView(value)) {
      return value.buffer === this.buffer ? new (value.constructor as new (from: object) => object)(value) : value;
    }
    if (value instanceof Map) {
      for (const [key, item] of value) value.set(key, this.withoutLoans(item));
      return value;
    }
    const members = value as Record<string, unknown>;
    for (const key of Object.keys(members)) {
      const own = this.withoutLoans(members[key]);
      if (typeof own === 'object' && own !== members[key]) members[key] = own;
    }
    return members;
  }

  private instanceOf(name: string): WebAssembly.Exports {
    let exports = this.instances.get(name);
    if (exports) return exports;
    this.reserve(FIRST_ADDRESS);
    const imports = { ...this.callbacks, env: { memory: this.memory as WebAssembly.Memory } };
    exports = new WebAssembly.Instance(compileKernel(name), imports).exports;
    this.instances.set(name, exports);
    return exports;
  }

  private reserve(end: number): void {
    const { buffer } = this;
    if (end <= buffer.byteLength) return;
    if (this.memory && !this.hasLentViews) {
      this.memory.grow(pagesFor(end - buffer.byteLength));
      this.buffer = this.memory.buffer;
      return;
    }
    // Growing would empty the views that are lent. They keep the old memory, and the work goes on in a copy.
    this.memory = new WebAssembly.Memory({ initial: pagesFor(end + this.spareBytes) });
    this.buffer = this.memory.buffer;
    new Uint8Array(this.buffer).set(new Uint8Array(buffer, 0, Math.min(this.end, buffer.byteLength)));
    this.instances.clear();
    this.hasLentViews = false;
  }
}

/** This thread's. */
export const arena = new Arena(1.5 * MOST_LENT_BYTES);
