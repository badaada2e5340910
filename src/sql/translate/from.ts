// Translates the FROM clause: __THIS__, CTEs, subqueries, joins and lateral views.
import { quote } from '../../errors.ts';
import { errorAt, withPosition } from '../errors.ts';
import type { TableAlias, TableRef } from '../syntax/ast.ts';
import type { Token } from '../syntax/lexer.ts';
import { cast, toCommonType } from './casts.ts';
import { translateCondition } from './expressions.ts';
import { generatorOf } from './generators.ts';
import { comparison } from './operators.ts';
import {
  INPUT_ROW,
  INPUT_TABLE,
  inputName,
  listSql,
  type NamedColumn,
  project,
  type QueryContext,
  type Relation,
  type RowSource,
  selectList,
  type TranslationState,
} from './relations.ts';
import { findColumn, missingColumn, missingTable, sameName } from './scope.ts';
import { fromTemplate, namesIn } from './typed-expr.ts';
import { isDecimal, type SqlType } from './types.ts';

const THIS = '__THIS__';

type Join = TableRef & { readonly kind: 'join' };

function inputTable(at: Token, translation: TranslationState): Relation {
  translation.chargeBudget(at, translation.schema.length);
  const row = translation.newId();
  const defined = new Map([[row, INPUT_ROW]]);
  const columns = translation.schema.map((field, position): NamedColumn => {
    const id = translation.newId();
    const stored = { sql: inputName(position), type: field.type };
    // An earlier statement left its decimal as the nearest double.
    const sqlType = field.source?.sqlType as SqlType | undefined;
    const exactType = sqlType && isDecimal(sqlType) && sqlType;
    const { sql, type } = exactType ? cast(stored, exactType) : stored;
    defined.set(id, sql);
    return { sql: id, type, field, name: field.name, at };
  });
  const ids = [...defined.keys()];
  return {
    ids,
    order: [row],
    columns,
    sql: (needed) => `SELECT ${listSql(selectList(ids, defined, needed))} FROM ${INPUT_TABLE}`,
  };
}

export function aliased(relation: Relation, alias: TableAlias | undefined, at: Token): Relation {
  const names = alias?.columns ?? [];
  if (alias && names.length > 0 && names.length !== relation.columns.length) {
    throw errorAt(at, `${quote(alias.name)} has ${relation.columns.length} columns, but ${names.length} names`);
  }
  const columns = relation.columns.map((column, position) => {
    return { ...column, table: alias?.name, name: names[position] ?? column.name };
  });
  return { ...relation, columns };
}

function namedTable(
  { at, alias }: TableRef & { readonly kind: 'named' },
  { tables, translation }: QueryContext,
): Relation {
  const defined = tables.get(at.text.toLowerCase());
  if (!defined && !sameName(THIS, at.text)) throw missingTable(at, at.text, [THIS, ...tables.keys()]);
  return aliased(defined ? defined() : inputTable(at, translation), alias ?? { name: at.text, columns: [] }, at);
}

function joinedRows({ how }: Join, left: RowSource, right: RowSource, condition: string): RowSource {
  const sides = how === 'SEMI' || how === 'ANTI' ? [left] : [left, right];
  const ids = sides.flatMap((side) => side.ids);
  const sql = (needed: ReadonlySet<string>): string => {
    const list = ids.filter((id) => needed.has(id));
    const used = new Set([...list, ...namesIn(condition, 'c')]);
    const join = `${how === 'CROSS' ? 'INNER' : how} JOIN`;
    return `SELECT ${listSql(list)} FROM (${left.sql(used)}) ${join} (${right.sql(used)}) ON ${condition}`;
  };
  return { ids, order: sides.flatMap((side) => side.order), sql };
}

/** The pairs of columns that USING or NATURAL makes equal. */
function keyPairs({ at, using }: Join, left: Relation, right: Relation): NamedColumn[][] {
  const isShared = ({ name, hidden }: NamedColumn): boolean =>
    !hidden && findColumn(right.columns, at, name) !== undefined;
  const names = using === 'natural' ? left.columns.filter(isShared).map(({ name }) => name) : (using ?? []);
  return names.map((name) => {
    return [left, right].map(({ columns }) => {
      const column = findColumn(columns, at, name);
      if (!column) throw missingColumn(at, name, columns);
      return column;
    });
  });
}

function mergedKey({ how, at }: Join, [left, right]: readonly NamedColumn[]): NamedColumn {
  if (how !== 'FULL') return { ...(how === 'RIGHT' ? right : left), table: undefined };
  const both = toCommonType([left, right]);
  return { ...fromTemplate(both[0].type, 'coalesce($1, $2)', ...both), name: left.name, at };
}

function translateJoin(join: Join, context: QueryContext): Relation {
  context.translation.tableOperators.push('join');
  const [left, right] = [translateFrom(join.left, context), translateFrom(join.right, context)];
  const pairs = keyPairs(join, left, right);
  const both = [...left.columns, ...right.columns];
  const equalities = pairs.map(([a, b]) => comparison('=', a, b).sql);
  const condition = join.on ? translateCondition(join.on, { ...context, columns: both }) : equalities.join(' AND ');
  const keys = new Set(pairs.flat());
  const kept = join.how === 'SEMI' || join.how === 'ANTI' ? left.columns : both;
  const columns = [
    ...pairs.map((pair) => mergedKey(join, pair)),
    ...kept.map((column) => (keys.has(column) ? { ...column, hidden: true } : column)),
  ];
  return project(joinedRows(join, left, right, condition || 'TRUE'), columns, context.translation);
}

export function translateFrom(table: TableRef | undefined, context: QueryContext): Relation {
  const { translation } = context;
  if (!table) {
    translation.tableOperators.push('values');
    return { ids: [], order: [], columns: [], sql: () => 'SELECT 1' };
  }
  translation.chargeBudget(table.at, 1, 1);
  switch (table.kind) {
    case 'named':
      return namedTable(table, context);
    case 'derived':
      return aliased(translation.translateQuery(table.query, context), table.alias, table.at);
    case 'join':
      return withPosition(table.at, () => translateJoin(table, context));
    case 'lateralView': {
      const input = translateFrom(table.input, context);
      const scope = { ...context, columns: input.columns };
      const generator = generatorOf(table.generator, table.alias.columns, scope, table.outer);
      const defined = generator.columns.map((column) => ({ ...column, table: table.alias.name }));
      return project(generator.expand(input), [...input.columns, ...defined], translation);
    }
  }
}
