import { quote, UsageError } from '../errors.ts';
import { VectorParser } from '../formats/cells/vector-text.ts';
import type { VectorColumn } from '../table/columns.ts';
import { encodeUtf8 } from '../table/text.ts';
import { columnFromValues } from '../table/values.ts';

/** Parses a flag's vector, written as in a CSV cell, into a column of one row. */
export function parseVectorFlag(flag: string, written: string): VectorColumn {
  const parser = new VectorParser();
  const bytes = encodeUtf8(written);
  const problem = parser.parse(bytes, 0, bytes.length) ? parser.problem() : 'it is not a vector';
  if (problem) {
    throw new UsageError(
      `${flag} is ${quote(written)}, but ${problem}`,
      'write it as [1.0,2.5] or (5,[0,3],[1.0,2.5])',
    );
  }
  const { size, indices, values } = parser;
  return columnFromValues([indices ? { size, indices, values } : values], 'vector') as VectorColumn;
}
