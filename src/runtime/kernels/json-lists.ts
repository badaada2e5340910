// Reads long JSON lists of strings or of whole numbers, and writes those of strings, with no JavaScript value for an item.
import type { StringList } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { JsonListsKernel } from '../kernel-bindings.ts';
import { regrown } from '../release.ts';
import { rangesOfWindows } from './text.ts';

const kernel = new JsonListsKernel(arena);

const Stop = { windowEnded: 0, listEnded: 1, unsupported: 2 };
/** Windows start small, so that a short list costs little, and stay within the processor's cache. */
const FIRST_WINDOW_BYTES = 2 ** 12;
const WINDOW_BYTES = 2 ** 17;
const LONGEST_ESCAPE = 6;

/** Calls `scan` on window after window. Returns the position after the closing bracket, or -1. */
function scanWindows(json: Uint8Array, start: number, scan: (address: number, length: number) => number): number {
  let at = start;
  for (let size = FIRST_WINDOW_BYTES; ; ) {
    const window = json.subarray(at, at + size);
    const isLast = at + size >= json.length;
    arena.beginFrame();
    const stop = scan(arena.copyIn(window), window.length);
    at += kernel.bytesRead;
    if (stop === Stop.listEnded) return at;
    if (stop === Stop.unsupported || isLast) return -1;
    if (size < WINDOW_BYTES || kernel.itemCount === 0) size *= 2;
  }
}

/** A list's items, in arrays that the next scan overwrites, and the position after its closing bracket. */
interface Scanned<Items> {
  readonly items: Items;
  readonly end: number;
}

/** `start` is just past the opening bracket. A scan gives nothing for a list that only JSON.parse can judge. */
export class JsonListScanner {
  private bytes = new Uint8Array(0);
  private offsets = new Int32Array(1);
  private numbers = new Float64Array(0);

  constructor(private readonly json: Uint8Array) {}

  strings(start: number): Scanned<StringList> | undefined {
    let count = 0;
    const end = scanWindows(this.json, start, (window, length) => {
      const used = this.offsets[count];
      const bytesAt = arena.alloc(length);
      const endsAt = arena.alloc(2 * length);
      const stop = kernel.scanStrings(window, length, bytesAt, endsAt, used);
      this.offsets = regrown(this.offsets, count + kernel.itemCount + 1);
      this.offsets.set(arena.view(Int32Array, endsAt, kernel.itemCount), count + 1);
      count += kernel.itemCount;
      this.bytes = regrown(this.bytes, this.offsets[count]);
      this.bytes.set(arena.view(Uint8Array, bytesAt, this.offsets[count] - used), used);
      return stop;
    });
    if (end < 0) return undefined;
    const offsets = this.offsets.subarray(0, count + 1);
    return { items: { bytes: this.bytes.subarray(0, offsets[count]), offsets }, end };
  }

  counts(start: number): Scanned<Float64Array> | undefined {
    let count = 0;
    const end = scanWindows(this.json, start, (window, length) => {
      const out = arena.alloc(4 * length);
      const stop = kernel.scanCounts(window, length, out);
      this.numbers = regrown(this.numbers, count + kernel.itemCount);
      this.numbers.set(arena.view(Float64Array, out, kernel.itemCount), count);
      count += kernel.itemCount;
      return stop;
    });
    return end < 0 ? undefined : { items: this.numbers.subarray(0, count), end };
  }
}

/** The strings in JSON, with `separator` between them. Each part is valid only until the next kernel call. */
export function* printJsonStrings({ bytes, offsets }: StringList, separator: Uint8Array): Generator<Uint8Array> {
  for (const [first, end] of rangesOfWindows(offsets)) {
    const window = bytes.subarray(offsets[first], offsets[end]);
    arena.beginFrame();
    const out = arena.alloc(LONGEST_ESCAPE * window.length + (end - first) * (separator.length + 2));
    const bytesAt = arena.copyIn(window);
    const offsetsAt = arena.copyIn(offsets.subarray(first, end + 1));
    const length = kernel.printStrings(bytesAt, offsetsAt, end - first, arena.copyIn(separator), separator.length, out);
    yield arena.view(Uint8Array, out, length).subarray(first === 0 ? separator.length : 0);
  }
}
