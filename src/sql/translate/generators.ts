// explode and its kin, which make a row of each item of an array.
import { findFunction } from '../functions/table.ts';
import { located, problemAt } from '../problems.ts';
import type { Call, Expression } from '../syntax/tree.ts';
import { requireFunction, translateArguments } from './calls.ts';
import { extended, type NamedColumn, type Rows, selectFrom } from './relations.ts';
import type { Scope } from './scope.ts';
import { itemOf } from './types.ts';

export interface Generator {
  readonly columns: readonly NamedColumn[];
  /** `rewrite` fits the array's SQL to the rows, if they are groups. */
  expand(input: Rows, rewrite?: (sql: string) => string): Rows;
}

export function isGenerator(expression: Expression): expression is Call {
  return expression.kind === 'call' && findFunction(expression.name)?.kind === 'generator';
}

export function generatorOf(call: Call, aliases: readonly string[], scope: Scope, isOuter = false): Generator {
  const { at, name } = call;
  const { translation } = scope;
  const definition = requireFunction(call);
  if (definition.kind !== 'generator' || call.over || call.filter || call.distinct) {
    throw problemAt(at, `${name} makes no rows here`, 'use a plain explode or posexplode');
  }
  const [array] = located(at, () => translateArguments(call, definition, scope)).terms;
  const [list, position, item] = [translation.newId(), translation.newId(), translation.newId()];
  const made: NamedColumn[] = [{ name: 'col', at, sql: item, type: itemOf(array.type) }];
  if (name.startsWith('pos')) made.unshift({ name: 'pos', at, sql: position, type: 'int' });
  if (aliases.length > 0 && aliases.length !== made.length) {
    throw problemAt(at, `${name} makes ${made.length} columns, but there are ${aliases.length} names`);
  }
  translation.keepsRows = false;

  // The shorter of two lists is padded with nulls, so an outer generator needs only a list of one.
  const padding = isOuter || name.endsWith('_outer') ? ['unnest([0])'] : [];
  const unnests = [`unnest(${list}) AS ${item}`, ...padding];
  return {
    columns: made.map((column, index) => ({ ...column, name: aliases[index] ?? column.name })),
    expand(input, rewrite = (sql) => sql) {
      const listed = extended(input, new Map([[list, rewrite(array.sql)]]));
      const sql = (needed: ReadonlySet<string>): string => {
        const kept = input.ids.filter((id) => needed.has(id));
        if (needed.has(position)) kept.push(`unnest(CAST(range(len(${list})) AS INTEGER[])) AS ${position}`);
        return selectFrom(listed, [...kept, ...unnests]);
      };
      return { ids: [...input.ids, position, item], order: [...input.order, position], sql };
    },
  };
}
