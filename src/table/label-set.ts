// A set of labels that grows, for the accumulators of a fit. Its layout is that of a LabelTable.
import { DataError } from '../errors.ts';
import { hashStrings } from '../runtime/kernels/dictionary.ts';
import { regrown, releaseBuffer } from '../runtime/release.ts';
import { copyRange, viewOf } from './byte-ranges.ts';
import type { TextColumn } from './columns.ts';
import { bucketCountFor, fillBuckets, findBucket, findHashed, listAsText } from './label-table.ts';
import { forKernel } from './text.ts';

const MAX_BYTES = 2 ** 31 - 1;

/** Gives distinct strings codes from 0, in order of first appearance. */
export class LabelSet {
  size = 0;
  bytes = new Uint8Array(0);
  offsets = new Int32Array(1);
  buckets = new Int32Array(2);

  /** Of the memory that is in use. */
  get byteCount(): number {
    return this.offsets[this.size] + 4 * this.size + this.buckets.byteLength;
  }

  /** The code of each row. New strings are inserted. */
  add(text: TextColumn, hashes: Int32Array = hashStrings(forKernel(text))): Int32Array {
    const codes = findHashed(this, text, hashes);
    if (this.reserve(text, codes)) this.insert(text, hashes, codes);
    return codes;
  }

  /** The strings by code. Nothing can be added afterwards. */
  finish(): TextColumn {
    releaseBuffer(this.buckets);
    return listAsText({ bytes: this.bytes, offsets: this.offsets.subarray(0, this.size + 1) });
  }

  /** Makes room for the rows that have no code, and says whether there are any. */
  private reserve({ starts, ends }: TextColumn, codes: Int32Array): boolean {
    let size = this.size;
    let byteCount = this.offsets[size];
    for (let row = 0; row < codes.length; row++) {
      if (codes[row] >= 0) continue;
      size++;
      byteCount += ends[row] - starts[row];
    }
    if (byteCount > MAX_BYTES) {
      throw new DataError(
        'the distinct values of a column take more than 2 GB',
        'hash them instead, as FeatureHasher does',
      );
    }
    this.bytes = regrown(this.bytes, byteCount);
    this.offsets = regrown(this.offsets, size + 1);
    if (bucketCountFor(size) > this.buckets.length) {
      releaseBuffer(this.buckets);
      this.buckets = new Int32Array(bucketCountFor(size));
      fillBuckets({ bytes: this.bytes, offsets: this.offsets.subarray(0, this.size + 1) }, this.buckets);
    }
    return size > this.size;
  }

  private insert(text: TextColumn, hashes: Int32Array, codes: Int32Array): void {
    const { buckets, offsets } = this;
    const mask = buckets.length - 1;
    const from = viewOf(text.bytes);
    const to = viewOf(this.bytes);
    for (let row = 0; row < codes.length; row++) {
      if (codes[row] >= 0) continue;
      const bucket = findBucket(this, hashes[row], text, row);
      if (buckets[bucket] === 0) {
        const length = text.ends[row] - text.starts[row];
        copyRange(from, text.starts[row], length, to, offsets[this.size]);
        offsets[this.size + 1] = offsets[this.size] + length;
        buckets[bucket] = (hashes[row] & ~mask) | ++this.size;
      }
      codes[row] = (buckets[bucket] & mask) - 1;
    }
  }
}
