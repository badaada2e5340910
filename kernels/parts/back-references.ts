// The copies that LZ4, Snappy and zstd decode to: literal bytes, and matches in the earlier output.
// Each may touch 32 bytes past its ranges.

const MIN_BULK_COPY: usize = 128;

/** If the ranges overlap, `to` must be at least 16 bytes after `from`. */
function copyInSteps(to: usize, from: usize, length: usize): void {
  for (let at: usize = 0; at < length; at += 16) v128.store(to + at, v128.load(from + at));
}

export function copyLiterals(to: usize, from: usize, length: usize): void {
  v128.store(to, v128.load(from));
  if (length <= 16) return;
  if (length >= MIN_BULK_COPY) memory.copy(to, from, length);
  else inline.always(copyInSteps(to, from, length));
}

/** The match may overlap its own output, and then repeats the last `distance` bytes. */
export function copyMatch(to: usize, distance: usize, length: usize): void {
  const from = to - distance;
  if (distance >= 16 || (distance >= length && length <= 16)) {
    v128.store(to, v128.load(from));
    if (length > 16) inline.always(copyInSteps(to + 16, from + 16, length - 16));
  } else if (distance >= 8) {
    for (let at: usize = 0; at < length; at += 8) store<u64>(to + at, load<u64>(from + at));
  } else {
    let pattern = load<u64>(from) & ((u64(1) << (8 * distance)) - 1);
    for (let filled = distance; filled < 8; filled *= 2) pattern |= pattern << (8 * filled);
    const step: usize = 8 - (8 % distance);
    for (let at: usize = 0; at < length; at += step) store<u64>(to + at, pattern);
  }
}
