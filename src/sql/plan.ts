// Compiles a Spark SQL statement into a TablePlan. DuckDB is loaded only when the plan runs.
import { quote, UsageError } from '../errors.ts';
import type { Resources } from '../runtime/resources.ts';
import { type Field, MissingColumnError, NestedTypeNeededError, type Schema } from '../table/schema.ts';
import { TABLE_FILE_TYPES, type TablePlan } from '../table/table-plan.ts';
import {
  type AnalyzedStatement,
  type BatchQuery,
  type CompiledQuery,
  compileBatchQuery,
  compileQuery,
  fieldOf,
  namesOfInputs,
  namesReadBy,
} from './compile.ts';
import { errorAt, withPosition } from './errors.ts';
import { planOperator } from './operators/plan.ts';
import type { Query } from './syntax/ast.ts';
import { parseStatement } from './syntax/parse-query.ts';
import { asJsonColumn } from './translate/nested.ts';
import { translateQuery } from './translate/query.ts';
import { type NamedColumn, orderClause, type Relation, TranslationState } from './translate/relations.ts';
import { dependsOnPlan } from './translate/thread-safety.ts';
import { holdsType, isInterval, isNested } from './translate/types.ts';
import { UdfRegistry } from './translate/udf-calls.ts';
import { inlinedTokens, type UserFunctions } from './user-functions.ts';

/** The functions that generate rows, or a value of any requested length. */
const GROWING_FUNCTION = /^(((pos)?explode|inline)(_outer)?|stack|window|sequence|array_repeat|repeat|space|[lr]pad)$/i;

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

type Execution = Pick<TablePlan, 'reads' | 'run'>;

function perBatchExecution(statement: AnalyzedStatement, keepsRows: boolean, mayGrow: boolean): Execution {
  const queryFor = (wanted: ReadonlySet<string>): BatchQuery => {
    const columns = statement.result.columns.filter(({ name }) => wanted.has(name));
    return compileBatchQuery(statement, columns, { keepsRows, mayGrow });
  };
  return {
    reads: (wanted) => namesReadBy(queryFor(wanted)),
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

function wholeTableExecution(statement: AnalyzedStatement, translation: TranslationState, mayGrow: boolean): Execution {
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
      operatorFor(wanted) {
        const plan = mayGrow ? undefined : planOperator(statement, translation, columnsOf(wanted));
        return plan && (async (resources) => (await import('./operators/open.ts')).openOperator(plan, resources));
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
      ? wholeTableExecution({ result, schema, udfs }, translation, mayGrow)
      : perBatchExecution({ result, schema, udfs }, translation.keepsRows, mayGrow);
  return { fields: result.columns.map(fieldOf), ...execution };
}
