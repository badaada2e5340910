// Decodes a wide table's number columns as blocks. Columns that are read alike are parsed as one, in the order of the
// file, and then transposed.
import { denseRowsToColumns, transposeMarks } from '../../runtime/kernels/transpose.ts';
import { BlockNames, MIN_BLOCK_WIDTH, type NamedBlock } from '../../table/blocks.ts';
import { asNumbers } from '../../table/columns.ts';
import { type Field, namesOf, type Schema } from '../../table/schema.ts';
import { type Cells, type ColumnGroups, notationOf } from './cells.ts';
import { decodeColumn } from './decode.ts';
import type { NullValues } from './null-values.ts';

export interface BlockPlan {
  readonly groups: ColumnGroups;
  /** The fields that are in no group. */
  readonly others: Schema;
  /** Throws a RowError that names neither the right row nor the right column. */
  decode(cells: readonly Cells[], nulls: NullValues): NamedBlock[];
}

/** Equal for fields whose cells are read alike. Undefined for one that does not give a plain number column. */
function readingOf(field: Field): string | undefined {
  const { type, source } = field;
  if ((type !== 'double' && type !== 'float' && type !== 'int') || source?.empty) return undefined;
  const { numbers, isLenient } = notationOf(field);
  return `${type} ${source?.inferred === true} ${numbers} ${isLenient}`;
}

/** Undefined if there would be no block. */
export function planBlocks(fields: Schema, verbatim: ReadonlySet<string>): BlockPlan | undefined {
  const alike = new Map<string, Field[]>();
  for (const field of fields) {
    const reading = verbatim.has(field.name) ? undefined : readingOf(field);
    if (reading === undefined) continue;
    if (!alike.has(reading)) alike.set(reading, []);
    alike.get(reading)?.push(field);
  }
  const members = [...alike.values()].filter((group) => group.length >= MIN_BLOCK_WIDTH);
  if (members.length === 0) return undefined;
  const grouped = new Set(members.flat());
  const groups = members.map(namesOf);
  const names = groups.map((group) => new BlockNames(group));
  function decodeBlock(cells: Cells, group: number, nullValues: NullValues): NamedBlock {
    const width = members[group].length;
    const rows = cells.starts.length / width;
    const byRow = asNumbers(decodeColumn(cells, members[group][0], nullValues, false));
    const values = denseRowsToColumns(byRow.values, width, rows);
    const nulls = byRow.nulls && transposeMarks(byRow.nulls, width, rows);
    return { names: names[group], block: { rows, width, values, nulls } };
  }
  return {
    groups,
    others: fields.filter((field) => !grouped.has(field)),
    decode: (cells, nulls) => cells.map((each, group) => decodeBlock(each, group, nulls)),
  };
}
