// Spark's window functions: ranks, tiles, and values from other rows of the partition.
import { AnalysisError } from '../errors.ts';
import { cast } from '../translate/casts.ts';
import { constantOf, literal, type TypedExpr } from '../translate/typed-expr.ts';
import { type SqlFunction, type TranslateAggregate, typed, UPPER_CASE_NAME, windowFunction } from './define.ts';

const FIXED = { fixedFrame: true };
const RANKING = { ...FIXED, ...UPPER_CASE_NAME };

function positive(expr: TypedExpr, what: string): TypedExpr {
  if (constantOf<number>(expr, what) < 1) throw new AnalysisError(`${what} must be 1 or more`);
  return expr;
}

const lagOrLead: TranslateAggregate = ([value, offset, fallback], callWindow, { name, ignoreNulls }) => {
  const steps = constantOf<number>(offset, 'the offset');
  const direction = steps < 0 === (name === 'lag') ? 'lead' : 'lag';
  const args = [value, literal(BigInt(Math.abs(steps)), 'long'), cast(fallback, value.type)];
  return callWindow(value.type, direction, args, { inOrder: true, ignoreNulls });
};

const nthValue: TranslateAggregate = ([value, position], callWindow, { ignoreNulls }) => {
  return callWindow(value.type, 'nth_value', [value, positive(position, 'the position')], {
    inOrder: true,
    ignoreNulls,
  });
};

const ntile: TranslateAggregate = ([tiles], callWindow) => {
  return typed('int', '$1', callWindow('long', 'ntile', [positive(tiles, 'the number of tiles')], { inOrder: true }));
};

export const WINDOWS: readonly SqlFunction[] = [
  windowFunction(
    'row_number',
    '',
    (_, callWindow) => typed('int', '$1', callWindow('long', 'row_number', [], { inOrder: true })),
    FIXED,
  ),
  windowFunction(
    'rank dense_rank',
    '',
    (_, callWindow, { name }) => typed('int', '$1', callWindow('long', name, [])),
    RANKING,
  ),
  windowFunction('percent_rank', '', (_, callWindow, { name }) => callWindow('double', name, []), RANKING),
  windowFunction('cume_dist', '', (_, callWindow, { name }) => callWindow('double', name, []), {
    ...FIXED,
    frameDisplayName: () => 'RANGE BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW',
  }),
  windowFunction('ntile', 'int = 1', ntile, FIXED),
  windowFunction('lag lead', 'any, int = 1, any = NULL', lagOrLead, {
    ...FIXED,
    skipsNulls: true,
    frameDisplayName([, { constant }], name) {
      const steps = Number(constant) * (name === 'lag' ? -1 : 1);
      return `ROWS BETWEEN ${steps} FOLLOWING AND ${steps} FOLLOWING`;
    },
  }),
  windowFunction('nth_value', 'any, int', nthValue, { skipsNulls: true }),
];
