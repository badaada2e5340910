// Finds the range of the indices in LibSVM text without parsing its values.
import { Arena } from '../arena.ts';
import { LibsvmSniffKernel } from '../kernel-bindings.ts';

const LINE_FEED = 10;
/** The kernel reads a little before and after the text. */
const MARGIN_BYTES = 64;

export interface IndexSummary {
  readonly hasIndexZero: boolean;
  /** -1 if there is no pair. */
  readonly highestIndex: number;
  readonly hasQuery: boolean;
  readonly hasSeveralLabels: boolean;
}

export class IndexScanner {
  /** The kernel keeps its results in globals, so each scanner needs an instance, and an arena, of its own. */
  private readonly memory = new Arena();
  private readonly kernel = new LibsvmSniffKernel(this.memory);

  /** `text` is whole lines. */
  add(text: Uint8Array): void {
    const { memory } = this;
    const paddedLength = text.length + 2 * MARGIN_BYTES;
    memory.beginFrame();
    const paddedAt = memory.alloc(paddedLength);
    const padded = memory.view(Uint8Array, paddedAt, paddedLength);
    padded.fill(LINE_FEED, 0, MARGIN_BYTES).fill(LINE_FEED, -MARGIN_BYTES);
    padded.set(text, MARGIN_BYTES);
    this.kernel.sniff(paddedAt + MARGIN_BYTES, paddedAt + MARGIN_BYTES + text.length);
  }

  summary(): IndexSummary {
    const { lowestIndex, highestIndex, hasQuery, hasComma } = this.kernel;
    return {
      hasIndexZero: lowestIndex === 0,
      highestIndex: Number(highestIndex),
      hasQuery,
      hasSeveralLabels: hasComma,
    };
  }
}
