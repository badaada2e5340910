import { Arena } from '../../runtime/arena.ts';
import { LINE_FEED } from '../io/chunks.ts';

interface SurveyKernel {
  survey(start: number, end: number): void;
  readonly lowestIndex: number;
  readonly highestIndex: bigint;
  readonly hasQuery: number;
  readonly hasComma: number;
}

export interface LibsvmStats {
  readonly hasIndexZero: boolean;
  /** -1 if there is no pair. */
  readonly highestIndex: number;
  readonly hasQuery: boolean;
  readonly hasSeveralLabels: boolean;
  /** The pairs in a row, on average, at the start of the input. */
  readonly pairsPerRow: number;
}

/** The kernel reads a little before and after the text. */
const MARGIN = 64;
const SAMPLE_BYTES = 2 ** 16;

function meanPairs(text: Uint8Array): number | undefined {
  const sample = Buffer.from(text.subarray(0, SAMPLE_BYTES)).toString('latin1');
  const rows = sample.replace(/#.*/g, '').match(/\S.*/g);
  return rows ? (rows.join('').split(':').length - 1) / rows.length : undefined;
}

/** Finds what decides the schema, at a small part of the cost of decoding. Faults are left for the decoder. */
export class LibsvmSniffer {
  /** Its own, as the kernel holds the findings so far. */
  private readonly space = new Arena();
  private readonly kernel = this.space.kernel<SurveyKernel>('libsvm-survey');
  private pairsPerRow?: number;

  /** `text` is whole lines. */
  add(text: Uint8Array): void {
    const { space } = this;
    space.use(() => {
      const address = space.alloc(text.length + 2 * MARGIN);
      const padded = space.view(Uint8Array, address, text.length + 2 * MARGIN);
      padded.fill(LINE_FEED, 0, MARGIN).fill(LINE_FEED, -MARGIN);
      padded.set(text, MARGIN);
      this.kernel.survey(address + MARGIN, address + MARGIN + text.length);
    });
    this.pairsPerRow ??= meanPairs(text);
  }

  stats(): LibsvmStats {
    const { lowestIndex, highestIndex, hasQuery, hasComma } = this.kernel;
    return {
      hasIndexZero: lowestIndex === 0,
      highestIndex: Number(highestIndex),
      hasQuery: hasQuery !== 0,
      hasSeveralLabels: hasComma !== 0,
      pairsPerRow: this.pairsPerRow ?? 0,
    };
  }
}
