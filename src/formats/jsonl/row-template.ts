// A fast path for JSON Lines. Programs write every row alike, so the first row is a template for the rest.
import { TemplateMatcher } from '../../runtime/kernels/json-template.ts';
import type { CellList } from '../cells/json-scan.ts';

/** The byte range of a value in the first row, and the list that collects the cells of its key. */
export interface TemplateValue {
  readonly start: number;
  readonly end: number;
  readonly cells: CellList;
}

/** No other kernel may run while this is in use. */
export class RowTemplate {
  private readonly matcher: TemplateMatcher;

  /** The first row is the bytes from `start` up to `end`, with its line break. */
  constructor(
    bytes: Uint8Array,
    [start, end]: [number, number],
    private readonly values: readonly TemplateValue[],
  ) {
    const literalStarts = [start, ...values.map((value) => value.end)];
    const literals = literalStarts.map((from, position) => bytes.subarray(from, values[position]?.start ?? end));
    this.matcher = new TemplateMatcher(bytes, literals);
  }

  /** Collects the cells of the matching rows from byte `from` on. `firstRow` is the number of the first of them. */
  split(from: number, firstRow: number): { count: number; resumeAt: number } {
    const { matcher, values } = this;
    const matched = matcher.match(from);
    for (let position = 0; matched.count > 0 && position < values.length; position++) {
      const { starts, ends } = matcher.rangesOf(position, matched.count);
      values[position].cells.setAll(firstRow, starts, ends);
    }
    return matched;
  }
}
