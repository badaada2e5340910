// The functions of arrays that take a lambda.
import { AnalysisError } from '../errors.ts';
import { cast } from '../translate/casts.ts';
import { asCondition } from '../translate/operators.ts';
import { fromTemplate, literal, mayFail, type TypedExpr } from '../translate/typed-expr.ts';
import { arrayType, itemOf, type SqlType, typeName, widerType } from '../translate/types.ts';
import { type Lambda, type SqlFunction, scalar, type Translate } from './define.ts';

/** The lambda of an item and perhaps its index, in DuckDB's spelling. DuckDB counts from 1. */
function overItems(array: TypedExpr, lambda: Lambda, check = (body: TypedExpr): TypedExpr => body): TypedExpr {
  const [item, index] = lambda.names;
  const variables: TypedExpr[] = [{ sql: item, type: itemOf(array.type) }];
  if (lambda.arity > 1) variables.push({ sql: `CAST(${index} - 1 AS INTEGER)`, type: 'int' });
  const body = check(lambda.apply(...variables));
  return { type: body.type, sql: `lambda ${lambda.names.slice(0, variables.length).join(', ')}: ${body.sql}` };
}

function mapped(array: TypedExpr, lambda: TypedExpr): TypedExpr {
  return fromTemplate(arrayType(lambda.type), 'list_transform($1, $2)', array, lambda);
}

/** `exists` and `forall`: `decisive` if the lambda gives that for any item, or else null if it gives a null. */
function quantifier(decisive: 'TRUE' | 'FALSE'): Translate {
  const template = `CASE WHEN list_contains($1, ${decisive}) THEN ${decisive}
    WHEN list_count($1) = len($1) THEN NOT ${decisive} END`;
  return ([array], { lambdas: [lambda] }) => {
    const tests = overItems(array, lambda, asCondition);
    if (!mayFail(tests.sql) || lambda.arity > 1) return fromTemplate('boolean', template, mapped(array, tests));
    // Spark stops at the decisive item, so a later one must not raise an error.
    const [sofar, next] = lambda.names;
    const test = asCondition(lambda.apply({ sql: `${next}.item`, type: itemOf(array.type) }));
    const both = `${sofar}.total ${decisive === 'TRUE' ? 'OR' : 'AND'} ${test.sql}`;
    const step = `CASE WHEN ${sofar}.total = ${decisive} THEN ${decisive} ELSE ${both} END`;
    const folded = foldTemplate(array, 'boolean', lambda, step);
    return fromTemplate(
      'boolean',
      `CASE WHEN $1 IS NOT NULL THEN ${folded} END`,
      array,
      literal(decisive === 'FALSE', 'boolean'),
    );
  };
}

/** Folds the array `$1` from the start `$2`. `list_reduce` needs both of one type, so they are wrapped in a struct. */
function foldTemplate(array: TypedExpr, type: SqlType, { names: [sofar, next] }: Lambda, stepSql: string): string {
  const packed = (total: string, item: string): string => `struct_pack(total := ${total}, item := ${item})`;
  const [noTotal, noItem] = [type, itemOf(array.type)].map((part) => literal(null, part).sql);
  const items = `list_transform($1, lambda ${next}: ${packed(noTotal, next)})`;
  const step = `lambda ${sofar}, ${next}: ${packed(stepSql, noItem)}`;
  return `list_reduce(list_prepend(${packed('$2', noItem)}, ${items}), ${step}).total`;
}

const fold: Translate = ([array, start], { lambdas: [merge, finish] }) => {
  const [sofar, next] = merge.names;
  const itemType = itemOf(array.type);
  const merged = merge.apply({ sql: `${sofar}.total`, type: start.type }, { sql: `${next}.item`, type: itemType });
  if (widerType(start.type, merged.type) !== start.type) {
    const wanted = typeName(merged.type);
    throw new AnalysisError(
      `the start is ${typeName(start.type)}, but the lambda gives ${wanted}`,
      `cast the start to ${wanted}`,
    );
  }
  const folded = foldTemplate(array, start.type, merge, cast(merged, start.type).sql);
  const finished = finish?.apply({ sql: sofar, type: start.type });
  const result = finished ? `list_transform([${folded}], lambda ${sofar}: ${finished.sql})[1]` : folded;
  return fromTemplate(finished?.type ?? start.type, `CASE WHEN $1 IS NOT NULL THEN ${result} END`, array, start);
};

const zipWith: Translate = ([a, b], { lambdas: [lambda] }) => {
  const [pair] = lambda.names;
  const body = lambda.apply({ sql: `${pair}[1]`, type: itemOf(a.type) }, { sql: `${pair}[2]`, type: itemOf(b.type) });
  const zipped = `list_transform(list_zip($1, $2), lambda ${pair}: ${body.sql})`;
  return fromTemplate(arrayType(body.type), `CASE WHEN $1 IS NOT NULL AND $2 IS NOT NULL THEN ${zipped} END`, a, b);
};

export const LAMBDAS: readonly SqlFunction[] = [
  scalar('transform', 'array, lambda', ([array], { lambdas }) => mapped(array, overItems(array, lambdas[0]))),
  scalar('filter', 'array, lambda', ([array], { lambdas }) => {
    return fromTemplate(array.type, 'list_filter($1, $2)', array, overItems(array, lambdas[0], asCondition));
  }),
  scalar('exists', 'array, lambda', quantifier('TRUE')),
  scalar('forall', 'array, lambda', quantifier('FALSE')),
  scalar('aggregate reduce', 'array, any, lambda, lambda?', fold, {
    displayName(displayNames, name) {
      const unchanged = 'lambdafunction(namedlambdavariable(), namedlambdavariable())';
      return `${name}(${[...displayNames, unchanged].slice(0, 4).join(', ')})`;
    },
  }),
  scalar('zip_with', 'array, array, lambda', zipWith),
];
