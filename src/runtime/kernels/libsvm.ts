// Parses the `index:value` pairs of LibSVM text that have the usual spelling. The caller parses the others.
import type { Borrowed } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { LibsvmKernel } from '../kernel-bindings.ts';

const kernel = new LibsvmKernel(arena);

const LINE_FEED = 10;
/** `1:1` and a space. */
const MIN_PAIR_BYTES = 4;

/** The text of a chunk and the pairs read from it so far. No other kernel may run until they are borrowed. */
export class PairBuffer {
  /** The text, with a line feed appended. */
  readonly text: Buffer;
  readonly indices: Int32Array;
  readonly values: Float64Array;
  /** The pairs so far. A caller that appends one raises it. */
  count = 0;
  private readonly frame = arena.beginFrame();
  private readonly textAt: number;
  private readonly indicesAt: number;
  private readonly valuesAt: number;

  constructor(text: Uint8Array) {
    const capacity = Math.ceil((text.length + 1) / MIN_PAIR_BYTES);
    this.valuesAt = arena.alloc(8 * capacity);
    this.indicesAt = arena.alloc(4 * capacity);
    this.textAt = arena.copyIn(text);
    this.values = arena.view(Float64Array, this.valuesAt, capacity);
    this.indices = arena.view(Int32Array, this.indicesAt, capacity);
    this.text = Buffer.from(this.values.buffer, this.textAt, text.length + 1);
    this.text[text.length] = LINE_FEED;
  }

  /** Appends pairs from byte `from` on, while their indices ascend from `lastIndex`. Returns the byte it stopped at. */
  readPairs(from: number, lastIndex: number, base: number, width: number): number {
    arena.requireFrame(this.frame);
    const { textAt, indicesAt, valuesAt } = this;
    this.count = kernel.readPairs(textAt + from, indicesAt, valuesAt, this.count, lastIndex, base, width);
    return (kernel.position() >>> 0) - textAt;
  }

  borrowValues(): Borrowed<Float64Array> {
    arena.requireFrame(this.frame);
    return arena.borrow(Float64Array, this.valuesAt, this.count);
  }

  borrowIndices(): Borrowed<Int32Array> {
    arena.requireFrame(this.frame);
    return arena.borrow(Int32Array, this.indicesAt, this.count);
  }
}
