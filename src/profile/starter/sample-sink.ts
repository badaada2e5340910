// The sink that takes every so many rows of each batch, for the starter's look at how columns go with the label.
import { defineSink } from '../../engine/sinks.ts';
import { asNumbers, type Column, isNull } from '../../table/columns.ts';
import { take } from '../../table/take.ts';
import { asText, decodeUtf8 } from '../../table/text.ts';
import { LONGEST_KEPT_VALUE } from '../partial-profile.ts';

export type SampledValue = number | string | null;

function sampledValues(column: Column): SampledValue[] {
  if (column.kind === 'number' || column.kind === 'long') {
    return Array.from(asNumbers(column).values, (value, row) =>
      isNull(column, row) || Number.isNaN(value) ? null : value,
    );
  }
  const { bytes, starts, ends } = asText(column);
  return Array.from(starts, (start, row) => {
    return isNull(column, row) ? null : decodeUtf8(bytes, start, Math.min(ends[row], start + LONGEST_KEPT_VALUE));
  });
}

/** The `names` are of columns of single values. */
export const sampleSink = defineSink('sample', ({ names, stride }: { names: string[]; stride: number }) => (batch) => {
  const rows = Int32Array.from({ length: Math.ceil(batch.length / stride) }, (_, at) => at * stride);
  return names.map((name) => sampledValues(take(batch.columns.get(name) as Column, rows)));
});
