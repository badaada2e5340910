// Growing and copying typed arrays.

export type NumberArray = Uint8Array | Int32Array | Float32Array | Float64Array;

/** The array itself if it can hold `needed` items, or else a longer copy. */
export function withCapacity<T extends NumberArray>(array: T, needed: number): T {
  if (needed <= array.length) return array;
  const Kind = array.constructor as new (length: number) => T;
  const longer = new Kind(Math.max(needed, array.length * 2));
  longer.set(array);
  return longer;
}

/** The first `length` items. It avoids `subarray` if it can, which is slow for a small array. */
export function prefixOf<T extends NumberArray>(array: T, length: number): T {
  return length === array.length ? array : (array.subarray(0, length) as T);
}

/** Above this many bytes the built-in copy beats a loop, despite the view that it needs. */
const SHORT_COPY = 40;

/** Returns the position after the copy. */
export function copyBytes(from: Uint8Array, start: number, end: number, to: Uint8Array, at: number): number {
  if (end - start > SHORT_COPY) {
    to.set(from.subarray(start, end), at);
    return at + end - start;
  }
  let position = at;
  for (let i = start; i < end; i++) to[position++] = from[i];
  return position;
}
