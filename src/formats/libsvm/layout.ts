// The columns of a LibSVM file, and what its decoder must know in advance.
import type { DataType } from '../../table/schema.ts';
import type { InputFile } from '../format.ts';

export const [LABEL, QUERY, FEATURES] = ['label', 'qid', 'features'];

/** What sniffing and the options determined before the first row is decoded. */
export interface LibsvmLayout {
  readonly base: number;
  readonly width: number;
  readonly hasQuery: boolean;
  readonly hasSeveralLabels: boolean;
  /** The partition values (`key=value` folders) of each file. */
  readonly partitions: readonly InputFile['partitions'][];
}

/** A chunk's `detail` when the file could not be split into chunks there, as for a line that is too long. */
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
