// The columns of a table of pairs: the probe row's, the build row's, and the distance.

import { firstRepeated } from '../codecs.ts';
import { quote, UsageError } from '../errors.ts';
import { selectColumnNames } from '../stages/kit/selectors.ts';
import { type Field, findField, type Schema } from '../table/schema.ts';

export interface PairColumn {
  readonly field: Field;
  /** The index of the column's side, and its name in that side's file. The distance column has neither. */
  readonly side?: number;
  readonly source?: string;
}

export interface Prefixed {
  readonly prefix: string;
  readonly schema: Schema;
}

export function pairColumns(sides: readonly Prefixed[], distCol: string): PairColumn[] {
  const ofFiles = sides.flatMap(({ prefix, schema }, side) =>
    schema.map((field) => ({ field: { ...field, name: prefix + field.name }, side, source: field.name })),
  );
  const columns = [...ofFiles, { field: { name: distCol, type: 'double' } as const }];
  const repeated = firstRepeated(columns.map(({ field }) => field.name));
  if (repeated === undefined) return columns;
  const hint = repeated === distCol ? 'rename the distance column with --dist-col' : 'rename it in the data';
  throw new UsageError(`the output would have two columns ${quote(repeated)}`, hint);
}

function matching(selector: string, schema: Schema, flag: string): string[] {
  try {
    return selectColumnNames([selector], schema, flag);
  } catch (error) {
    if (error instanceof UsageError) return [];
    throw error;
  }
}

/**
 * Resolves selectors. One that matches the files' own names picks from both sides; otherwise it matches output names.
 */
export function pickColumns(columns: readonly PairColumn[], written: readonly string[], flag: string): PairColumn[] {
  const output = columns.map(({ field }) => field);
  const schemaOf = (side: number): Schema =>
    columns.filter((column) => column.side === side).map(({ field, source }) => ({ ...field, name: source as string }));
  const files = [schemaOf(0), schemaOf(1)];
  const isName = (name: string): boolean => [output, ...files].some((schema) => findField(schema, name));

  function columnsFor(selector: string): PairColumn[] {
    const inFiles = files.flatMap((schema, side) =>
      matching(selector, schema, flag).flatMap((name) => {
        return columns.filter((column) => column.side === side && column.source === name);
      }),
    );
    if (inFiles.length > 0) return inFiles;
    const ownNames = matching(selector, output, flag);
    // Nothing matches, so this call throws the usual error with its suggestion.
    if (ownNames.length === 0) selectColumnNames([selector], files[1], flag);
    return ownNames.flatMap((name) => columns.filter(({ field }) => field.name === name));
  }

  const selectors = written.flatMap((name) => (isName(name) ? [name] : name.split(',').map((part) => part.trim())));
  const isExclusion = (selector: string): boolean => selector.startsWith('!') && !isName(selector);
  const excluded = new Set(selectors.filter(isExclusion).flatMap((selector) => columnsFor(selector.slice(1))));
  const inclusions = selectors.filter((selector) => !isExclusion(selector));
  const included = inclusions.length === 0 ? columns : [...new Set(inclusions.flatMap(columnsFor))];
  return included.filter((column) => !excluded.has(column));
}

/** What `--select` leaves: the picked columns of each side in turn, and always the distance. */
export function selectedColumns(columns: readonly PairColumn[], select: readonly string[] | undefined): PairColumn[] {
  const picked = select ? pickColumns(columns, select, 'select') : columns;
  const ofSide = (side: number): PairColumn[] => picked.filter((column) => column.side === side);
  return [...ofSide(0), ...ofSide(1), columns[columns.length - 1]];
}
