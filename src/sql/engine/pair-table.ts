// Numbers the distinct pairs of 32-bit words in order of first appearance, in a hash table with linear probing.
// A bucket holds its key, and the table starts small, so that a lookup seldom leaves the processor's cache.

/** The two words of the key, and its id plus one, which is 0 in an empty bucket. */
const BUCKET_WORDS = 3;
const FIRST_BUCKET_BITS = 10;
const MIN_BUCKETS_PER_KEY = 3;

/** The position of the key's bucket, or of the empty one where it would go. */
function findBucket(buckets: Int32Array, bits: number, first: number, second: number): number {
  const hash = Math.imul(Math.imul(first, 0x85ebca6b) ^ second ^ (second >>> 16), 0x9e3779b1);
  let at = (hash >>> (32 - bits)) * BUCKET_WORDS;
  while (buckets[at + 2] !== 0 && (buckets[at] !== first || buckets[at + 1] !== second)) {
    at += BUCKET_WORDS;
    if (at === buckets.length) at = 0;
  }
  return at;
}

export class PairTable {
  size = 0;
  private bits = FIRST_BUCKET_BITS;
  private buckets = new Int32Array(BUCKET_WORDS << FIRST_BUCKET_BITS);
  private nullId = -1;

  /** A row's key is the word at `row * stride` of each array. All null rows have one id. */
  idsOf(firsts: Int32Array, seconds: Int32Array, stride: number, nulls: Uint8Array | null): Int32Array {
    const ids = new Int32Array(firsts.length / stride);
    for (let row = 0; row < ids.length; ) {
      row = this.findKnown(firsts, seconds, stride, nulls, ids, row);
      if (row === ids.length) break;
      if (nulls?.[row] === 1) this.nullId = this.size++;
      else this.insert(firsts[row * stride], seconds[row * stride]);
    }
    return ids;
  }

  /** Fills in ids from `start` on, and gives the first row whose key is new. */
  private findKnown(
    firsts: Int32Array,
    seconds: Int32Array,
    stride: number,
    nulls: Uint8Array | null,
    ids: Int32Array,
    start: number,
  ): number {
    const { buckets, bits, nullId } = this;
    let row = start;
    for (; row < ids.length; row++) {
      const bucket = findBucket(buckets, bits, firsts[row * stride], seconds[row * stride]);
      const known = buckets[bucket + 2] - 1;
      const id = nulls !== null && nulls[row] === 1 ? nullId : known;
      if (id < 0) break;
      ids[row] = id;
    }
    return row;
  }

  private insert(first: number, second: number): void {
    this.store(first, second, ++this.size);
    if (this.size * MIN_BUCKETS_PER_KEY > 1 << this.bits) this.grow();
  }

  private store(first: number, second: number, idPlusOne: number): void {
    const at = findBucket(this.buckets, this.bits, first, second);
    this.buckets[at] = first;
    this.buckets[at + 1] = second;
    this.buckets[at + 2] = idPlusOne;
  }

  private grow(): void {
    const old = this.buckets;
    this.buckets = new Int32Array(BUCKET_WORDS << ++this.bits);
    for (let at = 0; at < old.length; at += BUCKET_WORDS) {
      if (old[at + 2] !== 0) this.store(old[at], old[at + 1], old[at + 2]);
    }
  }
}
