import { loadKernel } from '../../math/kernel.ts';
import { LINE_FEED } from '../io/chunks.ts';

interface SurveyKernel {
  survey(start: number, end: number): void;
  readonly lowestIndex: { readonly value: number };
  readonly highestIndex: { readonly value: bigint };
  readonly hasQuery: { readonly value: number };
  readonly hasComma: { readonly value: number };
}

export interface Findings {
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
export class Survey {
  private readonly kernel = loadKernel<SurveyKernel>('libsvm-survey');
  private pairsPerRow?: number;

  /** `text` is whole lines. */
  add(text: Uint8Array): void {
    const { kernel } = this;
    const start = kernel.base + MARGIN;
    const end = start + text.length;
    const memory = new Uint8Array(kernel.reserve(end + MARGIN));
    memory.fill(LINE_FEED, kernel.base, start).fill(LINE_FEED, end, end + MARGIN);
    memory.set(text, start);
    kernel.exports.survey(start, end);
    this.pairsPerRow ??= meanPairs(text);
  }

  findings(): Findings {
    const { lowestIndex, highestIndex, hasQuery, hasComma } = this.kernel.exports;
    return {
      hasIndexZero: lowestIndex.value === 0,
      highestIndex: Number(highestIndex.value),
      hasQuery: hasQuery.value !== 0,
      hasSeveralLabels: hasComma.value !== 0,
      pairsPerRow: this.pairsPerRow ?? 0,
    };
  }
}
