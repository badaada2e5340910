// Compiles a Spark SQL statement into a TablePlan. DuckDB is loaded only when the plan runs.
import { quote, UsageError } from '../errors.ts';
import type { Resources } from '../runtime/resources.ts';
import { type Field, MissingColumnError, NestedTypeNeededError, type Schema } from '../table/schema.ts';
import { TABLE_FILE_TYPES, type TablePlan } from '../table/table-plan.ts';
import { errorAt, withPosition } from './errors.ts';
import type { Query } from './syntax/ast.ts';
import { parseStatement } from './syntax/parse-query.ts';
import { cast } from './translate/casts.ts';
import { asJsonColumn } from './translate/nested.ts';
import { translateQuery } from './translate/query.ts';
import {
  inputName,
  type NamedColumn,
  orderClause,
  type Relation,
  selectFrom,
  TranslationState,
} from './translate/relations.ts';
import { dependsOnPlan } from './translate/thread-safety.ts';
import { namesIn } from './translate/typed-expr.ts';
import {
  duckDbType,
  holdsType,
  isDecimal,
  isInterval,
  isNested,
  outputType,
  type SqlType,
  withLeaves,
} from './translate/types.ts';
import { type ColumnCall, type Udf, UdfRegistry } from './translate/udf-calls.ts';
import { inlinedTokens, type UserFunctions } from './user-functions.ts';

/** A query for DuckDB, with what goes in and what comes out. */
export interface CompiledQuery {
  readonly sql: string;
  /** By their names in `sql`. */
  readonly inputs: ReadonlyMap<string, Field>;
  readonly outputs: readonly Field[];
  /** The JavaScript functions that `sql` calls, by name. */
  readonly udfs: ReadonlyMap<string, Udf>;
}

/** A query that runs on each batch alone. Unless it `keepsRows`, an extra last column gives each result's input row. */
export interface BatchQuery extends CompiledQuery {
  /** For each column that DuckDB never sees, the input column that it repeats. */
  readonly passThrough: ReadonlyMap<string, string>;
  /** The columns that are computed straight from an input column, which DuckDB never sees either. */
  readonly columnCalls: ReadonlyMap<string, ColumnCall>;
  /** Each input row gives exactly one result. */
  readonly keepsRows: boolean;
  /** The result may be many times as large as the input. */
  readonly mayGrow: boolean;
  /** The query for only these of its outputs. */
  narrowedTo(names: readonly string[]): BatchQuery;
}

/** The functions that generate rows, or a value of any requested length. */
const GROWING_FUNCTION = /^(((pos)?explode|inline)(_outer)?|stack|window|sequence|array_repeat|repeat|space|[lr]pad)$/i;

/** What a later statement, or a writer, must know of a type that a column holds only as text or as doubles. */
function sourceOf(type: SqlType): Pick<Field, 'source'> {
  if (isNested(type)) return { source: { sqlType: withLeaves(type, outputType) } };
  return isDecimal(type) ? { source: { sqlType: type } } : {};
}

function fieldOf({ name, type, field }: NamedColumn): Field {
  if (!field) return { name, type: outputType(type), ...sourceOf(type) };
  return field.name === name ? field : { ...field, name };
}

function checkOutputs(columns: readonly NamedColumn[]): void {
  const seen = new Set<string>();
  for (const { name, type, at } of columns) {
    if (seen.has(name)) {
      const hint = 'rename one with AS, or leave the old one out with * EXCEPT (name)';
      throw errorAt(at, `the result has two columns named ${quote(name)}`, hint);
    }
    if (holdsType(type, isInterval)) {
      const hint = 'use datediff or timestampdiff, or cast it to bigint';
      throw errorAt(at, `${quote(name)} is an interval, which a column cannot hold`, hint);
    }
    if (isNested(type)) withPosition(at, () => asJsonColumn({ sql: '', type }));
    seen.add(name);
  }
}

/** A statement that has been parsed, type-checked and translated. */
interface AnalyzedStatement {
  readonly result: Relation;
  readonly schema: Schema;
  readonly udfs: UdfRegistry;
}

function compileQuery(
  { result, schema, udfs }: AnalyzedStatement,
  columns: readonly NamedColumn[],
  extra: string[],
  tail = '',
): CompiledQuery {
  const sql = udfs.collect(() => {
    const values = columns.map((column) => {
      const output = isNested(column.type)
        ? withPosition(column.at, () => asJsonColumn(column))
        : cast(column, outputType(column.type));
      // Results are read as raw memory, and DuckDB drops the type of a call that it sees to be null.
      return `CAST(${output.sql} AS ${duckDbType(output.type)})`;
    });
    const list = [...values, ...extra].map((value, position) => `${value} AS result${position}`);
    return selectFrom(result, list, tail);
  });
  const used = new Set(namesIn(sql, 'i'));
  const inputs = schema.map((field, position): [string, Field] => [inputName(position), field]);
  return {
    sql,
    inputs: new Map(inputs.filter(([name]) => used.has(name))),
    outputs: columns.map(fieldOf),
    udfs: udfs.calledBy(sql),
  };
}

function namesOfInputs({ inputs }: CompiledQuery): string[] {
  return [...inputs.values()].map((field) => field.name);
}

type Execution = Pick<TablePlan, 'reads' | 'run'>;

function perBatchExecution(statement: AnalyzedStatement, keepsRows: boolean, mayGrow: boolean): Execution {
  const { result } = statement;
  const queryFor = (wanted: ReadonlySet<string>): BatchQuery => {
    const columns = result.columns.filter(({ name }) => wanted.has(name));
    const columnCalls = new Map<string, ColumnCall>();
    for (const { name, definition = '' } of keepsRows ? columns : []) {
      const call = statement.udfs.columnCalls.get(definition);
      if (call) columnCalls.set(name, call);
    }
    const computed = columns.filter(({ name, field }) => !field && !columnCalls.has(name));
    const passThrough = new Map(columns.flatMap(({ name, field }) => (field ? [[name, field.name]] : [])));
    return {
      ...compileQuery(statement, computed, keepsRows ? [] : [result.order[0]]),
      passThrough,
      columnCalls,
      keepsRows,
      mayGrow,
      narrowedTo: (names) => queryFor(new Set(names)),
    };
  };
  return {
    reads(wanted) {
      const query = queryFor(wanted);
      const scanned = [...query.columnCalls.values()].map(({ input }) => input.name);
      return [...new Set([...query.passThrough.values(), ...scanned, ...namesOfInputs(query)])];
    },
    run: {
      async eachBatch(wanted) {
        const { openPerBatch } = await import('./engine/per-batch.ts');
        return openPerBatch(queryFor(wanted));
      },
    },
  };
}

/** Whether a value comes back from DuckDB just as it went in. */
function isPlainScalar({ type, field }: NamedColumn): boolean {
  return field?.type === type && TABLE_FILE_TYPES.includes(field.type);
}

function wholeTableExecution(statement: AnalyzedStatement, translation: TranslationState): Execution {
  const { result } = statement;
  const threadsOf = ({ threads }: Resources): number => (translation.needsOneThread ? 1 : threads);
  const columnsOf = (wanted: ReadonlySet<string>): NamedColumn[] =>
    result.columns.filter(({ name }) => wanted.has(name));
  const queryOf = (columns: NamedColumn[]): CompiledQuery => compileQuery(statement, columns, [], orderClause(result));
  // The size of its rows decides how DuckDB orders those that tie, and so how it adds floats.
  const { keepsRows, needsOneThread, tableOperators } = translation;
  const mayPassColumns = keepsRows && !needsOneThread && tableOperators.every((operator) => operator === 'window');

  function passThrough(wanted: ReadonlySet<string>): Map<string, string> {
    const columns = mayPassColumns ? columnsOf(wanted).filter(isPlainScalar) : [];
    return new Map(columns.map(({ name, field }) => [name, (field as Field).name]));
  }

  return {
    reads: (wanted) => namesOfInputs(queryOf(columnsOf(wanted))),
    run: {
      async *wholeTable(input, wanted, resources, batches) {
        const { runWholeTable } = await import('./engine/whole-table.ts');
        const columns = columnsOf(wanted);
        const sources = batches ? passThrough(wanted) : new Map<string, string>();
        const query = queryOf(columns.filter(({ name }) => !sources.has(name)));
        const passed = batches && { batches, sources, outputs: columns.map(fieldOf) };
        yield* runWholeTable({ query, input, passed, maxThreads: threadsOf(resources) }, resources);
      },
      passThrough,
      takesParquet: !dependsOnPlan(translation),
    },
  };
}

function translateStatement(query: Query, translation: TranslationState): Relation {
  try {
    return translateQuery(query, { translation, tables: new Map() });
  } catch (error) {
    const untyped = translation.untypedOperand?.field;
    const mayNeedType = untyped && error instanceof UsageError && !(error instanceof MissingColumnError);
    throw mayNeedType ? new NestedTypeNeededError(untyped, error) : error;
  }
}

export function planStatement(statement: string, functions: UserFunctions | undefined, schema: Schema): TablePlan {
  const tokens = inlinedTokens(statement, functions);
  const mayGrow = tokens.some(({ text }, at) => GROWING_FUNCTION.test(text) && tokens[at + 1]?.text === '(');
  const query = parseStatement(tokens);
  const translation = new TranslationState(schema, translateQuery);
  const udfs = new UdfRegistry();
  const result = udfs.collect(() => translateStatement(query, translation));
  udfs.collect(() => checkOutputs(result.columns));
  const execution =
    translation.tableOperators.length > 0
      ? wholeTableExecution({ result, schema, udfs }, translation)
      : perBatchExecution({ result, schema, udfs }, translation.keepsRows, mayGrow);
  return { fields: result.columns.map(fieldOf), ...execution };
}
