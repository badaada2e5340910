// Runs `get_json_object` and `parse_url` on a whole column's bytes, and makes a string only of the rows that need it.
import { DataError, RowError } from '../../errors.ts';
import { findAtJsonPath } from '../../runtime/kernels/json-path.ts';
import { findUrlPart } from '../../runtime/kernels/url-parts.ts';
import { Outcome, type Spans } from '../../runtime/span-search.ts';
import { isNull, nullsIfAny, type TextColumn, textColumn } from '../../table/columns.ts';
import { decodeUtf8, encodeUtf8, forKernel, stringAt, TextBuilder } from '../../table/text.ts';
import { EVERY_ITEM, type PathStep, textAtPath } from './json-paths.ts';

export type TextScan = (column: TextColumn) => Spans;

/** Gives the same answers as a scan, for any text. */
type General = (text: string) => string | null;

/** Throws a RowError for the first bad value. */
export type ColumnFunction = (column: TextColumn) => TextColumn;

/** Undefined for a path that is empty or has `[*]`. */
export function jsonPathScan(path: readonly PathStep[]): TextScan | undefined {
  if (path.length === 0 || path.includes(EVERY_ITEM)) return undefined;
  const steps = path.map((step) => (typeof step === 'string' ? encodeUtf8(step) : (step as number)));
  return (column) => findAtJsonPath(column, steps);
}

/** Undefined for a key that Spark would read as a pattern. */
export function urlPartScan(part: string, key?: string): TextScan | undefined {
  if (key !== undefined && (part !== 'QUERY' || !/^[\w-]+$/.test(key))) return undefined;
  const parameter = encodeUtf8(key === undefined ? '' : `${key}=`);
  return (column) => findUrlPart(column, part, parameter);
}

function completed(column: TextColumn, { starts, ends, outcomes }: Spans, general: General): TextColumn {
  const { bytes, length } = column;
  const found = textColumn(bytes, starts, ends);
  const results = new TextBuilder(length);
  try {
    for (let row = 0; row < length; row++) {
      if (outcomes[row] === Outcome.Found) results.addRow(found, row);
      else if (outcomes[row] === Outcome.Absent) results.add(null);
      else if (outcomes[row] === Outcome.Unusual) results.add(general(stringAt(column, row)));
      else results.add(textAtPath(decodeUtf8(bytes, starts[row], ends[row]), []));
    }
  } catch (error) {
    throw error instanceof DataError ? new RowError(results.length, error.message, error.hint) : error;
  }
  return results.finish();
}

export function columnFunction(scan: TextScan, general: General): ColumnFunction {
  return (given) => {
    const column = forKernel(given);
    const spans = scan(column);
    const { starts, ends, outcomes } = spans;
    for (let row = 0; column.nulls && row < column.length; row++) {
      if (!isNull(column, row)) continue;
      outcomes[row] = Outcome.Absent;
      ends[row] = starts[row];
    }
    const needsStrings = outcomes.includes(Outcome.Unusual) || outcomes.includes(Outcome.FoundJson);
    // With only `Found` and `Absent` left, the outcomes are the null mask.
    return needsStrings
      ? completed(column, spans, general)
      : textColumn(column.bytes, starts, ends, nullsIfAny(outcomes));
  };
}
