// Generator functions, such as explode, which make a row from each item of an array.

import { errorAt, withPosition } from '../errors.ts';
import { findFunction } from '../functions/registry.ts';
import type { Call, Expression } from '../syntax/ast.ts';
import { generatedArray, requireFunction } from './calls.ts';
import { memberAt } from './nested.ts';
import { type NamedColumn, type RowSource, selectFrom, type TranslationState, withColumns } from './relations.ts';
import type { Scope } from './scope.ts';
import type { TypedExpr } from './typed-expr.ts';
import { elementOf, isMap, membersOf } from './types.ts';

export interface Generator {
  readonly columns: readonly NamedColumn[];
  readonly arraySql: string;
  /** After a GROUP BY, `rewrite` makes the array's SQL refer to the grouping keys. */
  expand(input: RowSource, rewrite?: (sql: string) => string): RowSource;
}

export function isGenerator(expression: Expression): expression is Call {
  return expression.kind === 'call' && findFunction(expression.name)?.kind === 'generator';
}

interface Unnested extends Pick<Generator, 'expand'> {
  readonly element: TypedExpr;
  /** The id of the column that counts the items of each array. */
  readonly position: string;
}

/** A row for each item of the array. With `isOuter`, an array that is null or empty gives one row too. */
export function unnested(array: TypedExpr, isOuter: boolean, translation: TranslationState): Unnested {
  const [list, position, item] = [translation.newId(), translation.newId(), translation.newId()];
  translation.rowChanges++;
  // The shorter of two lists is padded with nulls, so an outer generator needs only a list of one.
  const unnests = [`unnest(${list}) AS ${item}`, ...(isOuter ? ['unnest([0])'] : [])];
  return {
    element: { sql: item, type: elementOf(array.type) },
    position,
    expand(input, rewrite = (sql) => sql) {
      const listed = withColumns(input, new Map([[list, rewrite(array.sql)]]));
      const sql = (needed: ReadonlySet<string>): string => {
        const kept = input.ids.filter((id) => needed.has(id));
        if (needed.has(position)) kept.push(`unnest(CAST(range(len(${list})) AS INTEGER[])) AS ${position}`);
        return selectFrom(listed, [...kept, ...unnests]);
      };
      return { ids: [...input.ids, position, item], order: [...input.order, position], sql };
    },
  };
}

export function generatorOf(call: Call, aliases: readonly string[], scope: Scope, isOuter = false): Generator {
  const { at, name } = call;
  const { translation } = scope;
  const definition = requireFunction(call);
  if (definition.kind !== 'generator' || call.over || call.filter || call.distinct) {
    throw errorAt(at, `${name} makes no rows here`, 'use a plain explode or posexplode');
  }
  const array = withPosition(at, () => generatedArray(call, definition, scope));
  const { element, position, expand } = unnested(array, isOuter || name.endsWith('_outer'), translation);
  const defined: NamedColumn[] =
    definition.spreadsStructs || isMap(array.type)
      ? membersOf(element.type).map((member, index) => ({ ...memberAt(element, index), name: member.name, at }))
      : [{ ...element, name: 'col', at }];
  if (name.startsWith('pos')) defined.unshift({ name: 'pos', at, sql: position, type: 'int' });
  if (aliases.length > 0 && aliases.length !== defined.length) {
    throw errorAt(at, `${name} makes ${defined.length} columns, but there are ${aliases.length} names`);
  }
  const columns = defined.map((column, index) => ({ ...column, name: aliases[index] ?? column.name }));
  return { columns, arraySql: array.sql, expand };
}
