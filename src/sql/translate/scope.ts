// Name resolution: which column, alias or lambda variable a name refers to.
import { quote, suggest } from '../../errors.ts';
import { MissingColumnError } from '../../table/schema.ts';
import { describePosition, errorAt, withPosition } from '../errors.ts';
import type { ExpressionOf, Window } from '../syntax/ast.ts';
import type { Token } from '../syntax/lexer.ts';
import { memberAt, memberNamed, wholeParsedColumn } from './nested.ts';
import type { OperatorCall } from './operator-calls.ts';
import type { NamedColumn, QueryContext, TranslationState } from './relations.ts';
import { namesIn, type TypedExpr } from './typed-expr.ts';
import { isStruct, membersOf, typeName } from './types.ts';

/** Gathers the aggregates, or the windows, of one SELECT. Each becomes a column before the select list is made. */
export class ExpressionCollector {
  private readonly idsBySql = new Map<string, string>();
  readonly defined = new Map<string, string>();
  readonly calls = new Map<string, OperatorCall>();
  readonly positions = new Map<string, Token>();
  /** The windows that aggregate a whole partition, in no order. */
  readonly partitionAggregates = new Map<string, PartitionAggregate>();

  constructor(
    private readonly translation: TranslationState,
    /** SQL for a value that sorts as the input rows do. */
    readonly rowOrder: string,
  ) {}

  add(sql: string, call: OperatorCall, at: Token): string {
    const id = this.idsBySql.get(sql) ?? this.translation.newId();
    this.idsBySql.set(sql, id);
    this.defined.set(id, sql);
    this.calls.set(id, call);
    this.positions.set(id, at);
    return id;
  }

  isUsedIn(sql: string): boolean {
    return namesIn(sql, 'c').some((id) => this.defined.has(id));
  }
}

/** Both are SQL. */
export interface PartitionAggregate {
  readonly aggregate: string;
  readonly partition: readonly string[];
}

export interface Scope extends QueryContext {
  readonly columns: readonly NamedColumn[];
  /** Names that shadow the columns: in ORDER BY, those of the select list. */
  readonly preferred?: readonly NamedColumn[];
  /** The select list's aliases so far. A column of the same name shadows one. */
  readonly aliases?: readonly NamedColumn[];
  /** The variables of lambdas, by name in lower case. */
  readonly variables?: ReadonlyMap<string, TypedExpr>;
  readonly lambdaDepth?: number;
  /** The column that numbers the rows. */
  readonly rowNumber?: string;
  /** Undefined in a clause that allows no aggregates, and likewise for windows. */
  readonly aggregates?: ExpressionCollector;
  readonly windows?: ExpressionCollector;
  /** The column for the one `window(…)` of this SELECT, and the SQL of the array that its rows come from. */
  readonly timeWindow?: { readonly column: TypedExpr; readonly arraySql: string };
  readonly namedWindows?: ReadonlyMap<string, Window>;
}

export const sameName = (a: string, b: string | undefined): boolean => a.toLowerCase() === b?.toLowerCase();

export function findColumn(
  columns: readonly NamedColumn[],
  at: Token,
  name: string,
  table?: string,
): NamedColumn | undefined {
  const alike = columns.filter((column) => {
    return sameName(name, column.name) && (table === undefined ? !column.hidden : sameName(table, column.table));
  });
  const exact = alike.filter((column) => column.name === name);
  const found = exact.length > 0 ? exact : alike;
  if (found.some((column) => column.sql !== found[0].sql)) {
    throw errorAt(at, `${quote(name)} could be more than one column`, "put its table's name in front, or rename one");
  }
  return found[0];
}

export function missingColumn(at: Token, name: string, columns: readonly NamedColumn[]): MissingColumnError {
  const names = [...new Set(columns.map((column) => column.name))];
  const fields = names.map((known) => ({ name: known, type: 'string' as const }));
  return new MissingColumnError(name, fields, [...at.source.path]).at(describePosition(at));
}

export function missingTable(at: Token, name: string, known: readonly (string | undefined)[]): Error {
  const names = [...new Set(known)].filter((table) => table !== undefined);
  return errorAt(at, `there is no table ${quote(name)}`, suggest(name, names));
}

function lookUp(scope: Scope, at: Token, name: string, table?: string): NamedColumn | undefined {
  for (const columns of [scope.preferred, scope.columns, scope.aliases]) {
    const column = columns && findColumn(columns, at, name, table);
    if (column) return column;
  }
  return scope.outer && lookUp(scope.outer, at, name, table);
}

export function resolveName({ at, parts }: ExpressionOf<'name'>, scope: Scope): NamedColumn | undefined {
  const qualified = parts.length > 1 ? lookUp(scope, at, parts.slice(1).join('.'), parts[0]) : undefined;
  return qualified ?? lookUp(scope, at, parts.join('.'));
}

export function unknownName({ at, parts }: ExpressionOf<'name'>, scope: Scope): Error {
  const visible = [...scope.columns, ...(scope.aliases ?? []), ...(scope.outer?.columns ?? [])];
  if (parts.length === 1) return missingColumn(at, parts[0], visible);
  const ofTable = visible.filter((column) => sameName(parts[0], column.table));
  if (ofTable.length > 0) return missingColumn(at, parts.slice(1).join('.'), ofTable);
  return missingColumn(at, parts.join('.'), visible);
}

/** The longest start of a dotted name that is a column, and the names of the fields after it. */
function columnAndPath(at: Token, parts: readonly string[], scope: Scope): [NamedColumn, string[]] | undefined {
  for (let length = parts.length; length > 0; length--) {
    const column = resolveName({ kind: 'name', at, parts: parts.slice(0, length) }, scope);
    if (column) return [column, parts.slice(length)];
  }
  return undefined;
}

/** The fields of `s.*`, as columns. */
function fieldsOfStruct(at: Token, name: string, scope: Scope): NamedColumn[] {
  const [column, path] = columnAndPath(at, name.split('.'), scope) ?? [];
  const tables = scope.columns.map(({ table }) => table);
  if (!column || !path) throw missingTable(at, name, tables);
  const struct = withPosition(at, () => path.reduce(memberNamed, wholeParsedColumn(column, scope.translation)));
  if (!isStruct(struct.type))
    throw errorAt(at, `${quote(name)} is ${typeName(struct.type)}, which has no fields for *`);
  return membersOf(struct.type).map((member, position) => ({ ...memberAt(struct, position), name: member.name, at }));
}

export function expandStar({ at, table, except }: ExpressionOf<'star'>, scope: Scope): NamedColumn[] {
  const ofTable = scope.columns.filter((column) => (table ? sameName(table, column.table) : !column.hidden));
  const isOfStruct = table !== undefined && ofTable.length === 0;
  const columns = isOfStruct ? fieldsOfStruct(at, table, scope) : ofTable;
  const leftOut = except.map((name) => {
    if (name.kind !== 'name') throw errorAt(name.at, 'EXCEPT takes the names of columns');
    const within = isOfStruct ? { ...scope, columns } : scope;
    const column = resolveName(name, within);
    if (!column && columnAndPath(name.at, name.parts, within)) {
      throw errorAt(name.at, 'leaving out a field of a struct is not supported', 'name the whole column');
    }
    if (!column) throw unknownName(name, within);
    return column;
  });
  scope.translation.chargeBudget(at, columns.length);
  return columns.filter((column) => !leftOut.includes(column));
}
