// Finds the range of indices in LibSVM text, and whether it has query IDs or several labels, without parsing values.
// biome-ignore-all lint/correctness/noPrecisionLoss: AssemblyScript keeps all 64 bits of a whole number

const LINE_FEED: u8 = 10;
const CARRIAGE_RETURN: u8 = 13;
const HASH: u8 = 35;
const COMMA: u8 = 44;
const ZERO: u8 = 48;
const COLON: u8 = 58;
const LETTER_D: u8 = 100;
const BLOCK: usize = 64;
const BEYOND_INDICES: i64 = 2147483648;

export let lowestIndex: u32 = u32.MAX_VALUE;
export let highestIndex: i64 = -1;

export let hasQuery: bool = false;
export let hasComma: bool = false;

function matches16(at: usize, byte: u8): u64 {
  return <u64>i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(byte)));
}

/** A bit for each of the 64 bytes from `at` that equals `byte`. */
function matches(at: usize, byte: u8): u64 {
  const low = matches16(at, byte) | (matches16(at + 16, byte) << 16);
  return low | (matches16(at + 32, byte) << 32) | (matches16(at + 48, byte) << 48);
}

/** An index that no vector can have is left for the decoder to report. */
function recordLongIndex(colon: usize): void {
  let at = colon;
  while (<u32>load<u8>(at - 1) - ZERO < 10) at--;
  if (at === colon) {
    if (load<u8>(at - 1) === LETTER_D) hasQuery = true;
    return;
  }
  let index: i64 = 0;
  for (; at < colon; at++) index = min(index * 10 + load<u8>(at) - ZERO, BEYOND_INDICES);
  if (index === BEYOND_INDICES) return;
  lowestIndex = min(lowestIndex, <u32>index);
  highestIndex = max(highestIndex, index);
}

/** The number in eight bytes that each hold a digit's value, the highest first. */
function eightDigits(digits: u64): u32 {
  const twos = (digits * 10 + (digits >> 8)) & 0x00ff00ff00ff00ff;
  const fours = (twos * 100 + (twos >> 16)) & 0x0000ffff0000ffff;
  return <u32>(fours * 10000 + (fours >> 32));
}

/** `colons` has a bit for each colon of the block. */
function recordIndices(block: usize, colons: u64): void {
  let lowest = lowestIndex;
  let highest: i32 = -1;
  for (let rest = colons; rest !== 0; rest &= rest - 1) {
    const colon = block + <usize>ctz(rest);
    const before = load<u64>(colon - 8) ^ 0x3030303030303030;
    // Only a digit is now below 16, but for `:;<=>?`, which make the pair an error anyway.
    const others = before & 0xf0f0f0f0f0f0f0f0;
    const digitBits = clz(others) & ~7;
    if (digitBits === 0 || digitBits === 64) {
      recordLongIndex(colon);
      continue;
    }
    const index = eightDigits(before & (u64.MAX_VALUE << (64 - digitBits)));
    lowest = min(lowest, index);
    highest = max(highest, <i32>index);
  }
  lowestIndex = min(lowestIndex, lowest);
  highestIndex = max(highestIndex, <i64>highest);
}

/** Updates the exported globals from whole lines. Eight line feeds must come before them, and 64 after. */
export function sniff(start: usize, end: usize): void {
  let at = start;
  while (at < end) {
    const hashes = matches(at, HASH);
    const beforeComment = (hashes & (0 - hashes)) - 1;
    const colons = matches(at, COLON) & beforeComment;
    recordIndices(at, colons);
    if ((matches(at, COMMA) & beforeComment) !== 0) hasComma = true;
    at += hashes === 0 ? BLOCK : <usize>ctz(hashes);
    if (hashes === 0) continue;
    while (load<u8>(at) !== LINE_FEED && load<u8>(at) !== CARRIAGE_RETURN) at++;
  }
}
