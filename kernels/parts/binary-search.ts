// Searches ascending doubles.

/** The position of the last of `count` doubles that is not above the value, or 0 if there is none. */
export function lastNotAbove(value: f64, sorted: usize, count: usize): usize {
  let position: usize = 0;
  // The comparisons cannot be predicted, so they are used as numbers and not as branches.
  for (let left = count; left > 1; left -= left >> 1) {
    position += (left >> 1) * usize(load<f64>(sorted + 8 * (position + (left >> 1))) <= value);
  }
  return position;
}
