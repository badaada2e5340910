// MurmurHash3 (x86, 32 bits) of byte ranges and of numbers, without allocating.

/** The seed of all of Spark's feature hashing. */
export const SPARK_SEED = 42;

function mixK1(word: number): number {
  const mixed = Math.imul(word, 0xcc9e2d51);
  return Math.imul((mixed << 15) | (mixed >>> 17), 0x1b873593);
}

function mixH1(hash: number, word: number): number {
  const mixed = hash ^ mixK1(word);
  return (Math.imul((mixed << 13) | (mixed >>> 19), 5) + 0xe6546b64) | 0;
}

function fmix(hash: number, length: number): number {
  let mixed = hash ^ length;
  mixed = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return mixed ^ (mixed >>> 16);
}

function wordAt(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
}

export function murmur3Bytes(bytes: Uint8Array, start: number, end: number, seed: number): number {
  let hash = seed;
  let at = start;
  for (; at + 4 <= end; at += 4) hash = mixH1(hash, wordAt(bytes, at));
  let tail = 0;
  for (let last = end - 1; last >= at; last--) tail = (tail << 8) | bytes[last];
  return fmix(hash ^ mixK1(tail), end - start);
}

/** The variant of Spark SQL's `hash`, which takes each of the last few bytes as a signed word. */
export function murmur3SqlBytes(bytes: Uint8Array, seed: number): number {
  let hash = seed;
  let at = 0;
  for (; at + 4 <= bytes.length; at += 4) hash = mixH1(hash, wordAt(bytes, at));
  for (; at < bytes.length; at++) hash = mixH1(hash, (bytes[at] << 24) >> 24);
  return fmix(hash, bytes.length);
}

export function murmur3Int(value: number, seed: number): number {
  return fmix(mixH1(seed, value), 4);
}

export function murmur3Long(low: number, high: number, seed: number): number {
  return fmix(mixH1(mixH1(seed, low), high), 8);
}

/** The hash modulo `size`, never negative. */
export function slotOfHash(hash: number, size: number): number {
  if ((size & (size - 1)) === 0) return hash & (size - 1);
  const remainder = (hash % size) | 0;
  return remainder < 0 ? remainder + size : remainder;
}
