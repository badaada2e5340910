import type { DataType } from '../../table/schema.ts';
import type { InputFile } from '../format.ts';

export const [LABEL, QUERY, FEATURES] = ['label', 'qid', 'features'];

/** What was settled about the input before its first row is decoded. */
export interface LibsvmLayout {
  readonly base: number;
  readonly width: number;
  readonly hasQuery: boolean;
  readonly hasSeveralLabels: boolean;
  /** For each file. */
  readonly partitions: readonly InputFile['partitions'][];
}

/** A chunk's `detail`, when the file could not be cut there. */
export interface ChunkFailure {
  readonly message: string;
  readonly hint?: string;
}

/** The columns as the text holds them, before `--types`. */
export function storedTypes({ hasQuery, hasSeveralLabels }: LibsvmLayout): Map<string, DataType> {
  const types = new Map<string, DataType>([[LABEL, hasSeveralLabels ? 'array<double>' : 'double']]);
  if (hasQuery) types.set(QUERY, 'long');
  return types.set(FEATURES, 'vector');
}
