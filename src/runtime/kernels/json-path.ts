// Finds the value at a path within each JSON string of a column.
import { arena } from '../arena.ts';
import { JsonPathKernel } from '../kernel-bindings.ts';
import { type Spans, searchSpans } from '../span-search.ts';
import type { ByteRanges } from './text.ts';

const kernel = new JsonPathKernel(arena);

const MAX_INDEX = 2 ** 31 - 1;

/** A step is a key's bytes, or an index. There is at least one. */
export function findAtJsonPath(text: ByteRanges, path: readonly (Uint8Array | number)[]): Spans {
  arena.beginFrame();
  const words = path.flatMap((step) => {
    return typeof step === 'number' ? [0, Math.min(step, MAX_INDEX)] : [arena.addressOf(step), step.length];
  });
  const pathAt = arena.addressOf(Int32Array.from(words));
  return searchSpans(kernel, text, () => kernel.setPath(pathAt, path.length));
}
