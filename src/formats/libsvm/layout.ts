import type { DataType } from '../../table/schema.ts';

export const [LABEL, QUERY, FEATURES] = ['label', 'qid', 'features'];

/** What was settled about the input before its first row is decoded. */
export interface Layout {
  readonly base: number;
  readonly width: number;
  readonly hasQuery: boolean;
  readonly hasSeveralLabels: boolean;
}

/** The columns as the text holds them, before `--types`. */
export function storedTypes({ hasQuery, hasSeveralLabels }: Layout): Map<string, DataType> {
  const types = new Map<string, DataType>([[LABEL, hasSeveralLabels ? 'array<double>' : 'double']]);
  if (hasQuery) types.set(QUERY, 'long');
  return types.set(FEATURES, 'vector');
}
