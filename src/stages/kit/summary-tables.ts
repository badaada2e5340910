// Builds the tables in which `inspect` shows what a stage learned.
import type { Field } from '../../table/schema.ts';
import { slotTitle } from '../../table/slots.ts';
import type { SummaryTable } from './stage.ts';

type Cell = SummaryTable['rows'][number][number];

/** A row for each slot that `isShown`, with its name and its value in each of the `statistics`. */
export function slotFindings(
  input: Field,
  statistics: Record<string, ArrayLike<Cell>>,
  isShown: (slot: number) => boolean = () => true,
): SummaryTable {
  const columns = Object.values(statistics);
  const rows: Cell[][] = [];
  for (let slot = 0; slot < columns[0].length; slot++) {
    if (isShown(slot)) rows.push([slotTitle(input, slot), ...columns.map((column) => column[slot])]);
  }
  return { columns: ['slot', ...Object.keys(statistics)], rows };
}
