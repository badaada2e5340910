// Describes a GROUP BY or a set of windows as plain data, so that the operators in ../operators/ can compute it.
import type { NamedColumn, RowSource } from './relations.ts';
import type { TypedExpr } from './typed-expr.ts';

/** One call of a function of DuckDB's, as `CallAggregate` gets it. */
export interface OperatorCall {
  readonly name: string;
  readonly args: readonly TypedExpr[];
  /** SQL for the conditions that a row must meet. */
  readonly conditions: readonly string[];
  readonly isDistinct: boolean;
  readonly ignoresNulls: boolean;
  readonly window?: OperatorWindow;
}

/** Bounds are distances from the current row, negative before it, and infinite where the frame is unbounded. */
export interface NumericFrame {
  readonly unit: 'ROWS' | 'RANGE';
  readonly start: number;
  readonly end: number;
}

export interface SortDirection {
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface OperatorWindow {
  readonly partition: readonly TypedExpr[];
  readonly orderBy: readonly (TypedExpr & SortDirection)[];
  /** Undefined if an offset is not a whole number of the sort key's units, as a month is not. */
  readonly frame: NumericFrame | undefined;
}

/** The first GROUP BY or set of windows of a statement, if its rows come from the input one by one. */
export interface FirstOperator {
  readonly input: RowSource;
  /** The input's rows were not filtered. */
  readonly keepsRows: boolean;
  /** `TranslationState.rowChanges` at the operator. */
  readonly rowChanges: number;
  /** The columns of `input`, which a window passes on. */
  readonly columns: readonly NamedColumn[];
  /** Of a GROUP BY. This map and the next are by the id of the column that each makes. */
  readonly keys?: ReadonlyMap<string, TypedExpr>;
  readonly calls: ReadonlyMap<string, OperatorCall>;
  /** While this is set, the SQL of the statement reads it in place of the operator. */
  replacement?: RowSource['sql'];
  /** The id of the column that numbers the operator's rows. */
  readonly order: string;
}
