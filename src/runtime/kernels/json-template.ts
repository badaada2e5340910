// Splits the rows of JSON Lines that match a template: the same text around the values, and only simple values.
import { arena } from '../arena.ts';
import { JsonTemplateKernel } from '../kernel-bindings.ts';

const kernel = new JsonTemplateKernel(arena);

/** A literal's length comes first, padded so that its text is aligned. */
const LITERAL_HEADER_BYTES = 16;
const MAX_CELLS_PER_CALL = 2 ** 16;

/** No other kernel may run while this is in use. */
export class TemplateMatcher {
  private readonly frame = arena.beginFrame();
  private readonly textAt: number;
  private readonly literalsAt: number;
  private readonly cellsAt: number;
  private readonly valueCount: number;
  private readonly capacity: number;

  /** `literals` has the text before each value of a row, and then the text after the last, with the line break. */
  constructor(text: Uint8Array, literals: readonly Uint8Array[]) {
    // The columns' decoders read the same bytes, which pinning copies only once.
    this.textAt = arena.pin(text);
    arena.view(Uint8Array, this.textAt + text.length, 1).fill(0);
    this.literalsAt = arena.alloc(4 * literals.length);
    for (const [position, literal] of literals.entries()) {
      const literalAt = arena.alloc(LITERAL_HEADER_BYTES + literal.length);
      arena.writeInt32(literalAt, literal.length);
      arena.view(Uint8Array, literalAt + LITERAL_HEADER_BYTES, literal.length).set(literal);
      arena.writeInt32(this.literalsAt + 4 * position, literalAt);
    }
    this.valueCount = literals.length - 1;
    this.capacity = Math.ceil(MAX_CELLS_PER_CALL / literals.length);
    this.cellsAt = arena.alloc(8 * this.capacity * this.valueCount);
  }

  /** Splits rows from byte `from` on, until one does not match or the buffer is full. `resumeAt` is where it stopped. */
  match(from: number): { count: number; resumeAt: number } {
    arena.requireFrame(this.frame);
    const { textAt, literalsAt, valueCount, capacity, cellsAt } = this;
    const count = kernel.splitMatchingRows(textAt, from, literalsAt, valueCount, capacity, cellsAt);
    return { count, resumeAt: kernel.resumeAt };
  }

  /** The byte ranges of one value in the rows just matched. The next match overwrites them. */
  rangesOf(value: number, count: number): { starts: Int32Array; ends: Int32Array } {
    const startsAt = this.cellsAt + 8 * this.capacity * value;
    return {
      starts: arena.view(Int32Array, startsAt, count),
      ends: arena.view(Int32Array, startsAt + 4 * this.capacity, count),
    };
  }
}
