// Sorting a range of a typed array in place.

/** Up to this many items, shifting them in place beats the built-in sort and the view that it needs. */
const MAX_INSERTION_SORT_LENGTH = 48;

export function sortRange(values: Int32Array, start: number, end: number): void {
  if (end - start > MAX_INSERTION_SORT_LENGTH) {
    values.subarray(start, end).sort();
    return;
  }
  for (let next = start + 1; next < end; next++) {
    const value = values[next];
    let at = next;
    for (; at > start && values[at - 1] > value; at--) values[at] = values[at - 1];
    values[at] = value;
  }
}
