import { sharedKernel } from '../../math/kernel.ts';

/** See kernels/columns.ts. Arrays are given by their addresses. */
interface Exports {
  fillMissing(values: number, nulls: number, count: number, missing: number, fill: number): void;
  lookUp(codes: number, count: number, table: number, watched: number, out: number): number;
  oneHot(values: number, count: number, categories: number, size: number, offsets: number, indices: number): number;
  moments(values: number, places: number, missing: number, count: number, width: number, out: number): void;
  scale(values: number, indices: number, count: number, factors: number): void;
  countPositive(values: number, places: number, missing: number, count: number, width: number, out: number): void;
}

export const columnKernel = sharedKernel<Exports>('columns');
