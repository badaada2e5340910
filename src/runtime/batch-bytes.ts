// Room in the arena for bytes that are read from a file, so that kernels need no copy of them.
import type { Borrowed } from '../typed-arrays.ts';
import { arena } from './arena.ts';

/** Uninitialized bytes that are valid until the batch scope ends. Undefined outside a scope, or if there is no room. */
export function borrowBatchBytes(byteCount: number): Borrowed<Uint8Array> | undefined {
  return arena.borrowBytes(byteCount);
}
