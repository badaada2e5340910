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

/** Finds what decides the schema, at a small part of the cost of decoding. Faults are left for the decoder. */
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
