// Splits a statement around its GROUP BY or its windows: a query for the operator's arguments, the operator, and a query
// of its results. DuckDB adds doubles in an order that depends on its threads, and sorts whole rows twice for a window.
import { isAddressSpaceLimited } from '../../runtime/system-limits.ts';
import type { DataType, Field } from '../../table/schema.ts';
import {
  type AnalyzedStatement,
  type BatchQuery,
  type CompiledQuery,
  compileBatchQuery,
  compileQuery,
  fieldOf,
  namesOfInputs,
  namesReadBy,
} from '../compile.ts';
import type {
  FirstOperator,
  NumericFrame,
  OperatorCall,
  OperatorWindow,
  SortDirection,
} from '../translate/operator-calls.ts';
import {
  INPUT_ROW,
  INPUT_TABLE,
  inputName,
  listSql,
  type NamedColumn,
  orderClause,
  selectList,
  type TranslationState,
} from '../translate/relations.ts';
import type { TypedExpr } from '../translate/typed-expr.ts';
import { duckDbType, outputType } from '../translate/types.ts';
import { type ArgumentNamer, functionOf, isPlainType, type OperatorFunction } from './functions.ts';

export interface KeyColumn {
  readonly name: string;
  readonly type: DataType;
}

export type SortColumn = KeyColumn & SortDirection;

export interface FramedFunction {
  readonly called: OperatorFunction;
  readonly frame: NumericFrame;
}

/** The functions over one partitioning and order, by the id of the column that each makes. */
export interface WindowPlan {
  readonly partition: readonly KeyColumn[];
  readonly orderBy: readonly SortColumn[];
  readonly functions: Map<string, FramedFunction>;
}

export interface GroupPlan {
  /** Both are by the id of the column that each makes. */
  readonly keys: ReadonlyMap<string, KeyColumn>;
  readonly functions: ReadonlyMap<string, OperatorFunction>;
}

export interface OperatorPlan {
  /** Gives the keys and the functions' arguments for a batch of the input. */
  readonly argumentQuery: BatchQuery;
  readonly operator:
    | GroupPlan
    | {
        readonly windows: readonly WindowPlan[];
        /** Gives the columns that go past the windows, named by their ids. */
        readonly passedQuery: BatchQuery;
      };
  /** Reads the operator's results, named by their ids. It needs them all at once if it sorts. */
  readonly resultQuery: { readonly eachBatch: BatchQuery } | { readonly wholeTable: CompiledQuery };
  readonly outputs: readonly Field[];
}

/** Each has a table of its own, and DuckDB fills many of them sooner. */
const MAX_DISTINCT_COUNTS = 8;
/** Each window that has no order takes a WebAssembly memory. */
const MAX_UNORDERED_WINDOWS_UNDER_ULIMIT = 2;

const NUMBER_TYPES: readonly unknown[] = ['int', 'long', 'float'];

const castSql = ({ sql }: TypedExpr, type: DataType): string => `(CAST(${sql} AS ${duckDbType(type)}))`;

/** The column under its id. It skips DuckDB if it repeats an input column as it is. */
function asPassed(column: NamedColumn): NamedColumn {
  return { ...column, name: column.sql, field: column.field?.type === column.type ? column.field : undefined };
}

/** Gives each distinct expression that the operator reads a column. */
class Arguments {
  readonly columns = new Map<string, NamedColumn>();

  constructor(
    private readonly operator: FirstOperator,
    private readonly at: NamedColumn['at'],
  ) {}

  readonly nameOf: ArgumentNamer = (expr, asDouble) => {
    const { columns } = this.operator;
    const isWidened = (column: NamedColumn): boolean =>
      NUMBER_TYPES.includes(column.type) && castSql(column, 'double') === expr.sql;
    const source = columns.find((column) => column.sql === expr.sql || (asDouble && isWidened(column)));
    const { sql, type } = source ?? expr;
    const field = source && asPassed(source).field;
    const column = this.columns.get(sql) ?? { sql, type, field, name: `argument ${this.columns.size}`, at: this.at };
    this.columns.set(sql, column);
    return column.name;
  };

  keyOf(expr: TypedExpr): KeyColumn {
    return { name: this.nameOf(expr), type: expr.type as DataType };
  }
}

/** The type of each column that the operator could give, by its id. Those that it cannot give have none. */
function resultTypes({ keys, columns, calls }: FirstOperator): Map<string, DataType | undefined> {
  const types = new Map<string, DataType | undefined>();
  for (const [id, { type }] of keys ?? columns.map((column) => [column.sql, column] as const)) {
    types.set(id, isPlainType(type) ? type : undefined);
  }
  for (const [id, call] of calls) types.set(id, functionOf(call, () => '')?.type);
  return types;
}

/** The column as the query of the results has it, where it may only repeat one of them. */
function overResults(column: NamedColumn, results: readonly Field[]): NamedColumn {
  const isRepeated = ({ name, type }: Field): boolean =>
    type === column.type && (name === column.sql || castSql({ sql: name, type }, type) === column.definition);
  return { ...column, field: results.find(isRepeated), definition: undefined };
}

/** The same statement, with an input table of the operator's results in place of the operator. */
function afterOperator(statement: AnalyzedStatement, operator: FirstOperator, schema: Field[]): AnalyzedStatement {
  const defined = new Map(schema.map(({ name }, position) => [name, inputName(position)]));
  defined.set(operator.order, INPUT_ROW);
  const ids = [...defined.keys()];
  function sql(needed: ReadonlySet<string>): string {
    operator.replacement = (read) => `SELECT ${listSql(selectList(ids, defined, read))} FROM ${INPUT_TABLE}`;
    try {
      return statement.result.sql(needed);
    } finally {
      operator.replacement = undefined;
    }
  }
  return { ...statement, schema, result: { ...statement.result, sql } };
}

function windowPlans(calls: readonly [string, OperatorCall][], args: Arguments): WindowPlan[] {
  const plans = new Map<string, WindowPlan>();
  for (const [id, call] of calls) {
    const window = call.window as OperatorWindow;
    const partition = window.partition.map((key) => args.keyOf(key));
    const orderBy = window.orderBy.map((key) => {
      return { ...args.keyOf(key), descending: key.descending, nullsFirst: key.nullsFirst };
    });
    const identity = JSON.stringify([partition, orderBy]);
    const plan = plans.get(identity) ?? { partition, orderBy, functions: new Map() };
    plan.functions.set(id, { called: functionOf(call, args.nameOf), frame: window.frame } as FramedFunction);
    plans.set(identity, plan);
  }
  return [...plans.values()];
}

function groupPlan(
  keys: ReadonlyMap<string, TypedExpr>,
  calls: readonly [string, OperatorCall][],
  args: Arguments,
): GroupPlan {
  return {
    keys: new Map(Array.from(keys, ([id, key]) => [id, args.keyOf(key)])),
    functions: new Map(calls.map(([id, call]) => [id, functionOf(call, args.nameOf) as OperatorFunction])),
  };
}

function hasTooManyTables(operator: OperatorPlan['operator']): boolean {
  if ('windows' in operator) {
    const unordered = operator.windows.filter(({ orderBy }) => orderBy.length === 0);
    return unordered.length > MAX_UNORDERED_WINDOWS_UNDER_ULIMIT && isAddressSpaceLimited();
  }
  return [...operator.functions.values()].filter(({ kind }) => kind === 'count distinct').length > MAX_DISTINCT_COUNTS;
}

/** Undefined unless the statement has one GROUP BY or one set of windows, which an operator can compute. It may also sort. */
export function planOperator(
  statement: AnalyzedStatement,
  { firstOperator: first, tableOperators, rowChanges }: TranslationState,
  columns: readonly NamedColumn[],
): OperatorPlan | undefined {
  const later = tableOperators.slice(1);
  const hasPlainOutputs = columns.length > 0 && columns.every(({ type }) => isPlainType(outputType(type)));
  if (!first || !hasPlainOutputs || later.some((other) => other !== 'sort')) return undefined;
  const types = resultTypes(first);
  const results = Array.from(types, ([name, type = 'json']) => ({ name, type }));
  const rest = afterOperator(statement, first, results);
  const outputs = columns.map((column) => overResults(column, results));
  const resultQuery =
    later.length > 0
      ? { wholeTable: compileQuery(rest, columns, [], orderClause(rest.result)) }
      : { eachBatch: compileBatchQuery(rest, outputs, { keepsRows: rowChanges === first.rowChanges, mayGrow: false }) };
  const read = new Set(
    resultQuery.eachBatch ? namesReadBy(resultQuery.eachBatch) : namesOfInputs(resultQuery.wholeTable),
  );
  if ([...read, ...(first.keys?.keys() ?? [])].some((id) => types.get(id) === undefined)) return undefined;

  const before = { ...statement, result: { ...first.input, columns: first.columns } };
  const queryOf = (selected: Iterable<NamedColumn>): BatchQuery =>
    compileBatchQuery(before, [...selected], { keepsRows: first.keepsRows, mayGrow: false });
  const args = new Arguments(first, columns[0].at);
  const calls = [...first.calls].filter(([id]) => read.has(id));
  const passed = new Map(
    first.columns.filter(({ sql }) => read.has(sql)).map((column) => [column.sql, asPassed(column)]),
  );
  const operator = first.keys
    ? groupPlan(first.keys, calls, args)
    : { windows: windowPlans(calls, args), passedQuery: queryOf(passed.values()) };
  if (hasTooManyTables(operator)) return undefined;
  return {
    argumentQuery: queryOf(args.columns.values()),
    operator,
    resultQuery,
    outputs: columns.map(fieldOf),
  };
}
