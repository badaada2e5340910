import { arena, type Input } from '../../runtime/arena.ts';

type Rows = [offsets: Input, indices: Input, values: Input, count: number];

/** See kernels/triangle.ts. */
interface Exports {
  areWholesUpTo(values: Input, count: number, largest: number): number;
  layOutRows(...args: [...Rows, places: Input, size: number, together: number, cells: number, cellBytes: number]): void;
  addToTriangle(triangle: number, other: Input, weight: number, vector: Input, length: number): void;
}

export const triangleKernel = arena.kernel<Exports>('triangle');
