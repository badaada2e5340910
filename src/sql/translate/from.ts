// The tables of FROM. The only one that holds data is __THIS__.
import { quote } from '../../errors.ts';
import { located, problemAt } from '../problems.ts';
import type { Token } from '../syntax/tokens.ts';
import type { Table, TableAlias } from '../syntax/tree.ts';
import { unified } from './casts.ts';
import { translateCondition } from './expressions.ts';
import { generatorOf } from './generators.ts';
import { comparison } from './operators.ts';
import {
  type Context,
  INPUT_ROW,
  INPUT_TABLE,
  inputName,
  listSql,
  type NamedColumn,
  projected,
  type Relation,
  type Rows,
  selectList,
  type Translation,
} from './relations.ts';
import { findColumn, missingColumn, missingTable, sameName } from './scope.ts';
import { namesIn, native } from './terms.ts';

const THIS = '__THIS__';

type Join = Table & { readonly kind: 'join' };

function inputTable(at: Token, translation: Translation): Relation {
  translation.spend(at, translation.schema.length);
  const row = translation.newId();
  const made = new Map([[row, INPUT_ROW]]);
  const columns = translation.schema.map((field, position): NamedColumn => {
    const id = translation.newId();
    made.set(id, inputName(position));
    return { sql: id, type: field.type, field, name: field.name, at };
  });
  const ids = [...made.keys()];
  return {
    ids,
    order: [row],
    columns,
    sql: (needed) => `SELECT ${listSql(selectList(ids, made, needed))} FROM ${INPUT_TABLE}`,
  };
}

export function aliased(relation: Relation, alias: TableAlias | undefined, at: Token): Relation {
  const names = alias?.columns ?? [];
  if (alias && names.length > 0 && names.length !== relation.columns.length) {
    throw problemAt(at, `${quote(alias.name)} has ${relation.columns.length} columns, but ${names.length} names`);
  }
  const columns = relation.columns.map((column, position) => {
    return { ...column, table: alias?.name, name: names[position] ?? column.name };
  });
  return { ...relation, columns };
}

function namedTable({ at, alias }: Table & { readonly kind: 'named' }, { tables, translation }: Context): Relation {
  const defined = tables.get(at.text.toLowerCase());
  if (!defined && !sameName(THIS, at.text)) throw missingTable(at, at.text, [THIS, ...tables.keys()]);
  return aliased(defined ? defined() : inputTable(at, translation), alias ?? { name: at.text, columns: [] }, at);
}

function joinedRows({ how }: Join, left: Rows, right: Rows, condition: string): Rows {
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
  const both = unified([left, right]);
  return { ...native(both[0].type, 'coalesce($1, $2)', ...both), name: left.name, at };
}

function translateJoin(join: Join, context: Context): Relation {
  context.translation.needsWholeTable = true;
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
  return projected(joinedRows(join, left, right, condition || 'TRUE'), columns, context.translation);
}

export function translateFrom(table: Table | undefined, context: Context): Relation {
  const { translation } = context;
  if (!table) {
    translation.needsWholeTable = true;
    return { ids: [], order: [], columns: [], sql: () => 'SELECT 1' };
  }
  translation.spend(table.at, 1, 1);
  switch (table.kind) {
    case 'named':
      return namedTable(table, context);
    case 'derived':
      return aliased(translation.translateQuery(table.query, context), table.alias, table.at);
    case 'join':
      return located(table.at, () => translateJoin(table, context));
    case 'lateralView': {
      const input = translateFrom(table.input, context);
      const scope = { ...context, columns: input.columns };
      const generator = generatorOf(table.generator, table.alias.columns, scope, table.outer);
      const made = generator.columns.map((column) => ({ ...column, table: table.alias.name }));
      return { ...generator.expand(input), columns: [...input.columns, ...made] };
    }
  }
}
