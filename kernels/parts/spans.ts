// What a search within each string of a column reports. src/runtime/span-search.ts has the same numbers.

export const FOUND: u8 = 0;
export const ABSENT: u8 = 1;
/** The string is not of the usual form. */
export const UNUSUAL: u8 = 2;
/** The span is a JSON value that must be printed anew. */
export const FOUND_JSON: u8 = 3;

/** Whether the `length` bytes at both addresses are equal. */
export function sameBytes(left: usize, right: usize, length: usize): bool {
  for (let at: usize = 0; at < length; at++) {
    if (load<u8>(left + at) !== load<u8>(right + at)) return false;
  }
  return true;
}
