// Aggregates a bounded sample of a column's distinct labels, each with its exact count: those with the smallest hashes
// (a bottom-k sample). It depends on neither the order of the rows nor the size of a batch.
import { murmur3SqlBytes, SPARK_SEED } from '../../math/murmur3.ts';
import type { DictionaryColumn, TextColumn } from '../../table/columns.ts';
import { stringAt, textFromStrings } from '../../table/text.ts';
import type { Accumulator, Aggregator } from '../kit/stage.ts';
import { type CountedText, countCodes, type LabelCount, mostFrequentFirst } from './label-counts.ts';

const SAMPLE_BYTES = 2 ** 20;
/** Added to each label's length, so that short labels are bounded in number too. */
const BYTES_PER_LABEL = 32;
/** The sample is among this many labels of the smallest hashes, with room for equal hashes. */
export const MOST_SAMPLED_LABELS = SAMPLE_BYTES / BYTES_PER_LABEL + 100;

interface HashedLabels extends CountedText {
  readonly hashes: Int32Array;
}

interface Entry extends LabelCount {
  readonly hash: number;
  readonly bytes: number;
  count: number;
}

/** As `hash` in Spark SQL, so that a fit on a cluster can ask for the same labels. */
function withHashes({ text, counts }: CountedText): HashedLabels {
  const hashes = new Int32Array(text.length);
  for (let code = 0; code < text.length; code++) {
    hashes[code] = murmur3SqlBytes(text.bytes.subarray(text.starts[code], text.ends[code]), SPARK_SEED);
  }
  return { text, counts, hashes };
}

class LabelSampler implements Accumulator<HashedLabels, CountedText> {
  private entries = new Map<string, Entry>();
  private bytes = 0;
  private largestHash = Number.POSITIVE_INFINITY;

  add({ text, counts, hashes }: HashedLabels): void {
    for (let code = 0; code < hashes.length; code++) {
      if (hashes[code] <= this.largestHash) this.entryOf(text, code, hashes[code]).count += counts[code];
      if (this.bytes > 2 * SAMPLE_BYTES) this.trim();
    }
  }

  /** The commonest first. */
  total(): CountedText {
    this.trim();
    const entries = [...this.entries.values()].sort(mostFrequentFirst);
    const text = textFromStrings(entries.map(({ label }) => label));
    return { text, counts: Float64Array.from(entries, ({ count }) => count) };
  }

  private entryOf(text: TextColumn, code: number, hash: number): Entry {
    const label = stringAt(text, code);
    const known = this.entries.get(label);
    if (known) return known;
    const entry = { label, hash, bytes: text.ends[code] - text.starts[code] + BYTES_PER_LABEL, count: 0 };
    this.entries.set(label, entry);
    this.bytes += entry.bytes;
    return entry;
  }

  /** The label that fills the sample stays in it, so that no later one can take the place of one that was dropped. */
  private trim(): void {
    const kept = new Map<string, Entry>();
    let bytes = 0;
    for (const entry of [...this.entries.values()].sort((a, b) => a.hash - b.hash)) {
      if (entry.hash > this.largestHash) break;
      kept.set(entry.label, entry);
      bytes += entry.bytes;
      if (bytes >= SAMPLE_BYTES) this.largestHash = entry.hash;
    }
    this.entries = kept;
    // A very long last label must not bring on a trim for every row.
    this.bytes = Math.min(bytes, SAMPLE_BYTES);
  }
}

/** Nulls are left out. */
export const labelSample: Aggregator<DictionaryColumn, HashedLabels, CountedText> = {
  partial: (column) => withHashes(countCodes(column)),
  accumulator: () => new LabelSampler(),
};

/** The same sample, from labels that were counted elsewhere. */
export function sampleOfLabels(counted: CountedText): CountedText {
  const sampler = new LabelSampler();
  sampler.add(withHashes(counted));
  return sampler.total();
}
