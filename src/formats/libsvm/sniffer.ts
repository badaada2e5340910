// Sniffs LibSVM text for what decides its schema.
import { IndexScanner, type IndexSummary } from '../../runtime/kernels/libsvm-sniff.ts';

export interface LibsvmStats extends IndexSummary {
  /** The pairs in a row, on average, at the start of the input. */
  readonly pairsPerRow: number;
}

const SAMPLE_BYTES = 2 ** 16;

function meanPairs(text: Uint8Array): number | undefined {
  const sample = Buffer.from(text.subarray(0, SAMPLE_BYTES)).toString('latin1');
  const rows = sample.replace(/#.*/g, '').match(/\S.*/g);
  return rows ? (rows.join('').split(':').length - 1) / rows.length : undefined;
}

/** It costs a small part of what decoding does. Errors in the text are left for the decoder to report. */
export class LibsvmSniffer {
  private readonly scanner = new IndexScanner();
  private pairsPerRow?: number;

  /** `text` is whole lines. */
  add(text: Uint8Array): void {
    this.scanner.add(text);
    this.pairsPerRow ??= meanPairs(text);
  }

  stats(): LibsvmStats {
    return { ...this.scanner.summary(), pairsPerRow: this.pairsPerRow ?? 0 };
  }
}
