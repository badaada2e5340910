// Runs a kernel that finds a span within each string of a column: the value at a path of JSON, or a part of a URL.
import type { Owned } from '../typed-arrays.ts';
import { arena } from './arena.ts';
import type { JsonPathKernel, UrlPartsKernel } from './kernel-bindings.ts';
import type { ByteRanges } from './kernels/text.ts';

/** `Unusual` text is left to a general parser, and the span of `FoundJson` is a value that must be printed anew. */
export const Outcome = { Found: 0, Absent: 1, Unusual: 2, FoundJson: 3 } as const;

/** Ranges of the same bytes, which are empty where nothing was found. */
export interface Spans {
  readonly starts: Owned<Int32Array>;
  readonly ends: Owned<Int32Array>;
  readonly outcomes: Owned<Uint8Array>;
}

/** `configure` runs after the last allocation. */
export function searchSpans(kernel: JsonPathKernel | UrlPartsKernel, text: ByteRanges, configure: () => void): Spans {
  const rows = text.starts.length;
  const bytesAt = arena.addressOf(text.bytes);
  const startsAt = arena.copyIn(text.starts);
  const endsAt = arena.copyIn(text.ends);
  const outcomesAt = arena.alloc(rows);
  configure();
  kernel.search(bytesAt, startsAt, endsAt, rows, outcomesAt);
  return {
    starts: arena.copyOut(Int32Array, startsAt, rows),
    ends: arena.copyOut(Int32Array, endsAt, rows),
    outcomes: arena.copyOut(Uint8Array, outcomesAt, rows),
  };
}
