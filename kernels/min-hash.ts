// The MinHash buckets of sets. `offsets` cuts `members` into rows, and `out` gets a bucket for each row and table.

const PRIME: u64 = 2038074743;
const GOLDEN_RATIO: u64 = ((<u64>0x9e3779b9) << 32) | 0x7f4a7c15;
/** The bytes of the 16 hashes that are worked on at once. */
const BLOCK: usize = 64;

/** Spark's family. For each table, with its pair a and b: the least of ((member + 1) × a + b) mod the prime. */
export function singleHashes(
  offsets: usize,
  rows: usize,
  members: usize,
  pairs: usize,
  tables: usize,
  out: usize,
): void {
  for (let row: usize = 0; row < rows; row++) {
    const start = members + 4 * load<u32>(offsets + 4 * row);
    const end = members + 4 * load<u32>(offsets + 4 * row, 4);
    for (let table: usize = 0; table < tables; table++) {
      const factor = <u64>load<u32>(pairs + 8 * table);
      const shift = <u64>load<u32>(pairs + 8 * table, 4) + factor;
      let least = PRIME;
      for (let at = start; at < end; at += 4) least = min(least, (<u64>load<u32>(at) * factor + shift) % PRIME);
      store<u32>(out + 4 * (row * tables + table), <u32>least);
    }
  }
}

/** Makes each member an odd number that looks random, so that a bare product is a good hash of it. */
export function scramble(start: usize, end: usize, salt: i32): void {
  for (let at = start; at < end; at += 16) {
    let mixed = i32x4.add(v128.load(at), i32x4.splat(salt));
    mixed = i32x4.mul(v128.xor(mixed, i32x4.shr_u(mixed, 16)), i32x4.splat(0x85ebca6b));
    mixed = i32x4.mul(v128.xor(mixed, i32x4.shr_u(mixed, 13)), i32x4.splat(0xc2b2ae35));
    v128.store(at, v128.or(v128.xor(mixed, i32x4.shr_u(mixed, 16)), i32x4.splat(1)));
  }
}

/** For each of 16 factors, the least product with a member, mod 2³². */
function minProducts(start: usize, end: usize, factors: usize, out: usize): void {
  const factors0 = v128.load(factors);
  const factors1 = v128.load(factors, 16);
  const factors2 = v128.load(factors, 32);
  const factors3 = v128.load(factors, 48);
  let least0 = i32x4.splat(-1);
  let least1 = least0;
  let least2 = least0;
  let least3 = least0;
  for (let at = start; at < end; at += 4) {
    const member = v128.load32_splat(at);
    least0 = i32x4.min_u(least0, i32x4.mul(member, factors0));
    least1 = i32x4.min_u(least1, i32x4.mul(member, factors1));
    least2 = i32x4.min_u(least2, i32x4.mul(member, factors2));
    least3 = i32x4.min_u(least3, i32x4.mul(member, factors3));
  }
  v128.store(out, least0);
  v128.store(out, least1, 16);
  v128.store(out, least2, 32);
  v128.store(out, least3, 48);
}

/** Folds the hashes of one table into a number of 31 bits. */
function bucketOf(start: usize, end: usize): u32 {
  let folded: u64 = 0;
  for (let at = start; at < end; at += 4) folded = (folded + <u64>load<u32>(at)) * GOLDEN_RATIO;
  return <u32>(folded >> 33);
}

/** The members have been scrambled. `factors` are odd; they and `scratch` are padded to whole blocks. */
export function bandedHashes(
  offsets: usize,
  rows: usize,
  members: usize,
  factors: usize,
  tables: usize,
  perTable: usize,
  scratch: usize,
  out: usize,
): void {
  const tableBytes = perTable * 4;
  for (let row: usize = 0; row < rows; row++) {
    const start = members + 4 * load<u32>(offsets + 4 * row);
    const end = members + 4 * load<u32>(offsets + 4 * row, 4);
    for (let block: usize = 0; block < tables * tableBytes; block += BLOCK) {
      minProducts(start, end, factors + block, scratch + block);
    }
    for (let table: usize = 0; table < tables; table++) {
      const hashes = scratch + table * tableBytes;
      store<u32>(out + 4 * (row * tables + table), bucketOf(hashes, hashes + tableBytes));
    }
  }
}
