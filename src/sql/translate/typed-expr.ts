// An expression in DuckDB's SQL with its Spark type, and the ways to build one from literals and templates.
import type { Field } from '../../table/schema.ts';
import type { Value } from '../../table/values.ts';
import { AnalysisError } from '../errors.ts';
import { duckDbType, type SqlType } from './types.ts';

export interface TypedExpr {
  readonly sql: string;
  readonly type: SqlType;
  /** The value, where it is known before any data is read. A decimal is its digits. */
  readonly constant?: Value;
  /** It is a number as written in the statement, not a folded constant or a cast. */
  readonly isNumberLiteral?: boolean;
  /** For a call of `array`, its arguments. */
  readonly items?: readonly TypedExpr[];
  /** For an array, an expression that gives its length without building it. */
  readonly size?: TypedExpr;
  /** The input column whose values these are. */
  readonly field?: Field;
}

/** With the name that Spark gives its column when there is no alias. */
export interface NamedExpr extends TypedExpr {
  readonly displayName: string;
}

function stringSql(text: string): string {
  // A NUL would end the query. With no `"` or `$` in any literal, those always mark a name and an argument.
  const escaped = text.replaceAll("'", "''").replace(/[\0"$]/g, (mark) => `', chr(${mark.charCodeAt(0)}), '`);
  return /[\0"$]/.test(text) ? `concat('${escaped}')` : `'${escaped}'`;
}

function literalSql(value: Value, type: SqlType): string {
  if (value === null) return 'NULL';
  if (type === 'timestamp') return `make_timestamp(CAST('${value}' AS BIGINT))`;
  if (type === 'date') return `DATE '1970-01-01' + ${value}`;
  return stringSql(Object.is(value, -0) ? '-0.0' : String(value));
}

/** Of any type but arrays, vectors and binary, which have only null for a literal. */
export function literal(value: Value, type: SqlType): TypedExpr {
  return { sql: `CAST(${literalSql(value, type)} AS ${duckDbType(type)})`, type, constant: value };
}

export function constantOf<T extends Value>(expr: TypedExpr, what: string): T {
  if (expr.constant === undefined || expr.constant === null) throw new AnalysisError(`${what} must be a literal`);
  return expr.constant as T;
}

export const NAN = "CAST('nan' AS DOUBLE)";

/** Separates an error's message from its hint, since DuckDB passes on only one string. */
export const HINT_SEPARATOR = '\u001f';

/** SQL that stops the run. */
export function raiseSql(message: string, hint: string): string {
  return `error(${stringSql(message + HINT_SEPARATOR + hint)})`;
}

/** Like `raiseSql`, for a message that is put together from pieces of SQL. */
export function raiseConcatSql(pieces: readonly string[], hint: string): string {
  return `error(concat(${pieces.join(', ')}, ${stringSql(HINT_SEPARATOR + hint)}))`;
}

/** The quoted names that start with this letter and end in a number: columns, inputs or UDFs. */
export function namesIn(sql: string, letter: 'c' | 'i' | 'f'): string[] {
  return sql.match(new RegExp(`"${letter}\\d+"`, 'g')) ?? [];
}

/** SQL that can raise an error: `error`, UDFs, and the casts, arithmetic, negation and `abs` that can overflow. */
const FAILING_PARTS = [
  /error\(/,
  /"f\d+"\(/,
  /CAST\(trunc/,
  /" AS (TINYINT|SMALLINT|INTEGER|DECIMAL)/,
  / [-+*] /,
  /\(-|abs\(/,
];

export function mayFail(sql: string): boolean {
  return FAILING_PARTS.some((part) => part.test(sql));
}

const MAX_REPEATED_LENGTH = 400;

/**
 * Fills `$1`, `$2` and so on. Where the template repeats a costly argument, that argument is evaluated once
 * and bound to a lambda's variable, or else nested calls would grow exponentially.
 */
export function fromTemplate(type: SqlType, template: string, ...args: TypedExpr[]): TypedExpr {
  const fill = (sqlOf: (index: number) => string): string => {
    return template.replace(/\$(\d+)/g, (_, position) => sqlOf(position - 1));
  };
  const uses: string[] = template.match(/\$\d+/g) ?? [];
  const isCostly = args.map(({ sql, constant }, index) => {
    const isRepeated = uses.indexOf(`$${index + 1}`) !== uses.lastIndexOf(`$${index + 1}`);
    return isRepeated && constant === undefined && (sql.length > MAX_REPEATED_LENGTH || namesIn(sql, 'f').length > 0);
  });
  if (!isCostly.includes(true)) return { type, sql: `(${fill((index) => args[index].sql)})` };
  // DuckDB takes no subquery inside a lambda.
  const isBound = args.map(({ sql }, index) => isCostly[index] || sql.includes('(SELECT '));
  const members = args.flatMap(({ sql }, index) => (isBound[index] ? `a${index} := ${sql}` : []));
  // The template may bind variables in the same way, so this one needs another name.
  const held = `held${template.split('lambda held').length}`;
  const body = fill((index) => (isBound[index] ? `${held}.a${index}` : args[index].sql));
  return { type, sql: `(list_transform([struct_pack(${members.join(', ')})], lambda ${held}: ${body})[1])` };
}

/** Stands for the argument at this position, to build a template out of expressions. */
export function placeholder(expr: TypedExpr, position: number): TypedExpr {
  return { sql: `$${position}`, type: expr.type };
}

export function sqlList(exprs: readonly TypedExpr[]): string {
  return exprs.map((expr) => expr.sql).join(', ');
}
