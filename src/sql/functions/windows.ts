import { Refusal } from '../problems.ts';
import { cast } from '../translate/casts.ts';
import { constantOf, literal, type Term } from '../translate/terms.ts';
import { IN_CAPITALS, type SqlFunction, type TranslateOverRows, typed, windowFunction } from './define.ts';

const FIXED = { fixedFrame: true };
const RANKING = { ...FIXED, ...IN_CAPITALS };

function positive(term: Term, what: string): Term {
  if (constantOf<number>(term, what) < 1) throw new Refusal(`${what} must be 1 or more`);
  return term;
}

const neighbour: TranslateOverRows = ([value, offset, fallback], rows, { name, ignoreNulls }) => {
  const steps = constantOf<number>(offset, 'the offset');
  const direction = steps < 0 === (name === 'lag') ? 'lead' : 'lag';
  const args = [value, literal(BigInt(Math.abs(steps)), 'long'), cast(fallback, value.type)];
  return rows(value.type, direction, args, { inOrder: true, ignoreNulls });
};

const nthValue: TranslateOverRows = ([value, position], rows, { ignoreNulls }) => {
  return rows(value.type, 'nth_value', [value, positive(position, 'the position')], { inOrder: true, ignoreNulls });
};

const tile: TranslateOverRows = ([tiles], rows) => {
  return typed('int', '$1', rows('long', 'ntile', [positive(tiles, 'the number of tiles')], { inOrder: true }));
};

export const WINDOWS: readonly SqlFunction[] = [
  windowFunction(
    'row_number',
    '',
    (_, rows) => typed('int', '$1', rows('long', 'row_number', [], { inOrder: true })),
    FIXED,
  ),
  windowFunction('rank dense_rank', '', (_, rows, { name }) => typed('int', '$1', rows('long', name, [])), RANKING),
  windowFunction('percent_rank', '', (_, rows, { name }) => rows('double', name, []), RANKING),
  windowFunction('cume_dist', '', (_, rows, { name }) => rows('double', name, []), {
    ...FIXED,
    frameTitle: () => 'RANGE BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW',
  }),
  windowFunction('ntile', 'int = 1', tile, FIXED),
  windowFunction('lag lead', 'any, int = 1, any = NULL', neighbour, {
    ...FIXED,
    skipsNulls: true,
    frameTitle([, { constant }], name) {
      const steps = Number(constant) * (name === 'lag' ? -1 : 1);
      return `ROWS BETWEEN ${steps} FOLLOWING AND ${steps} FOLLOWING`;
    },
  }),
  windowFunction('nth_value', 'any, int', nthValue, { skipsNulls: true }),
];
