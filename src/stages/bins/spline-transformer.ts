import { boolean, checked, double, doubles, int, object, oneOf } from '../../codecs.ts';
import { DataError, quote, RowError, UsageError } from '../../errors.ts';
import { bSplinePieces, cumulativePiece, type SplinePiece, tangentPiece, valueAt } from '../../math/b-splines.ts';
import { isNull, type NumberColumn } from '../../table/columns.ts';
import type { Field } from '../../table/schema.ts';
import { VectorBuilder } from '../../table/vectors.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { handleInvalid, type ParamsOf, withDefault } from '../kit/params.ts';
import { fitByAggregate } from '../kit/stage.ts';
import { finiteQuantiles } from '../statistics/finite-quantiles.ts';

const MOST_KNOTS = 1000;
const HIGHEST_DEGREE = 5;

const PARAMS = {
  numKnots: withDefault(int({ min: 2, max: MOST_KNOTS }), 5, 'How many knots, with both ends. Equal ones count once.'),
  degree: withDefault(int({ min: 0, max: HIGHEST_DEGREE }), 3, 'The degree of the polynomials: 1 is linear, 3 cubic.'),
  knots: withDefault(oneOf('uniform', 'quantile'), 'uniform', 'Space the knots evenly, or put them at quantiles.'),
  extrapolation: withDefault(
    oneOf('constant', 'linear'),
    'constant',
    'Past the first and the last knot: keep the value there, or its slope.',
  ),
  includeBias: withDefault(boolean, true, 'Keep the last spline, with which the slots add up to 1.'),
  cumulative: withDefault(
    boolean,
    false,
    'Give each slot the sum of the later splines, which rises from 0 to 1. Degree 1 is then piecewise linear encoding.',
  ),
  relativeError: withDefault(double({ min: 0, max: 1 }), 0.001, "How far a quantile's rank may be off; 0 is exact."),
  handleInvalid: handleInvalid('For a null or a NaN: stop, drop the row, or give zeros.'),
};

type SplineParams = ParamsOf<typeof PARAMS>;

export interface SplineBasis {
  readonly size: number;
  readonly pieces: readonly SplinePiece[];
  /** Where each piece but the first takes over. */
  readonly breaks: readonly number[];
  /** A value is clipped to this range first. */
  readonly range: readonly [number, number];
  /** The value of the slots before a piece's `first`. */
  readonly earlierSlots: 0 | 1;
}

function slotCount({ degree, includeBias, cumulative }: SplineParams, knots: number): number {
  return knots + degree - (includeBias && !cumulative ? 1 : 2);
}

export function splineBasis(params: SplineParams, knots: Float64Array): SplineBasis {
  const plain = bSplinePieces(knots, params.degree);
  const pieces = params.cumulative ? plain.map(cumulativePiece) : plain;
  const [low, high] = [knots[0], knots[knots.length - 1]];
  const common = { size: slotCount(params, knots.length), earlierSlots: params.cumulative ? 1 : 0 } as const;
  if (params.extrapolation === 'constant') {
    return { ...common, pieces, breaks: [...knots.subarray(1, -1)], range: [low, high] };
  }
  return {
    ...common,
    pieces: [tangentPiece(pieces[0], 0, low), ...pieces, tangentPiece(pieces[pieces.length - 1], 1, high)],
    breaks: [...knots],
    range: [-Number.MAX_VALUE, Number.MAX_VALUE],
  };
}

/** The quantiles that the fit needs. */
export function knotFractions({ knots, numKnots }: SplineParams): number[] {
  return knots === 'uniform' ? [0, 1] : Array.from({ length: numKnots }, (_, at) => at / (numKnots - 1));
}

function areValidKnots(knots: Float64Array): boolean {
  const rises = knots.every((knot, at) => at === 0 || knot > knots[at - 1]);
  return knots.length >= 2 && rises && Number.isFinite(2 * HIGHEST_DEGREE * (knots[knots.length - 1] - knots[0]));
}

function evenlySpaced(low: number, high: number, count: number): number[] {
  const step = (high - low) / (count - 1);
  return Array.from({ length: count }, (_, at) => (at === count - 1 ? high : low + at * step));
}

function learnKnots(quantiles: number[], params: SplineParams, { name }: Field): Float64Array<ArrayBuffer> {
  if (quantiles.length === 0) throw new DataError(`column ${quote(name)} has no finite values`, 'leave it out');
  const [low, high] = [quantiles[0], quantiles[quantiles.length - 1]];
  const wanted = params.knots === 'uniform' ? evenlySpaced(low, high, params.numKnots) : quantiles;
  // A basis needs an interval, even for a column of one value.
  const knots = Float64Array.from(low === high ? [low, low + Math.max(1, Math.abs(low))] : new Set(wanted));
  if (areValidKnots(knots)) return knots;
  throw new DataError(`the range of column ${quote(name)} is too wide for splines`, 'clip it with Winsorizer first');
}

function pieceIndexOf(breaks: readonly number[], value: number): number {
  let low = 0;
  let high = breaks.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (value < breaks[middle]) high = middle;
    else low = middle + 1;
  }
  return low;
}

function addBasisValues(vectors: VectorBuilder, basis: SplineBasis, unclipped: number): void {
  const value = Math.min(Math.max(unclipped, basis.range[0]), basis.range[1]);
  const { start, width, first, polynomials } = basis.pieces[pieceIndexOf(basis.breaks, value)];
  if (basis.earlierSlots === 1) {
    for (let slot = 0; slot < first; slot++) vectors.add(slot, 1);
  }
  const t = (value - start) / width;
  const count = Math.min(polynomials.length, basis.size - first);
  for (let at = 0; at < count; at++) {
    const result = valueAt(polynomials[at], t);
    if (result !== 0) vectors.add(first + at, result);
  }
}

function missingValueError(column: NumberColumn, row: number, { name }: Field): RowError {
  const hint = 'fill it with Imputer first, or set handleInvalid to "keep" or "skip"';
  return new RowError(row, `column ${quote(name)} is ${isNull(column, row) ? 'null' : 'NaN'}`, hint);
}

export const splineTransformer = defineColumnStage({
  name: 'SplineTransformer',
  summary: 'Expand a number into B-splines, so that a linear model can fit a curve to it.',
  beyondSpark: true,
  example: {
    data: 'age\n20.0\n30.0\n45.0\n60.0',
    params: { inputCol: 'age', outputCol: 'age_spline', numKnots: 3, degree: 1 },
  },
  accepts: ['number'],
  params: PARAMS,
  state: checked(object({ knots: doubles }), ({ knots }) => {
    return areValidKnots(knots) && knots.length <= MOST_KNOTS ? undefined : `must have 2 to ${MOST_KNOTS} rising knots`;
  }),

  check({ degree, includeBias, cumulative }) {
    if (degree > 0 || (includeBias && !cumulative)) return;
    const hint = 'raise the degree, or use QuantileDiscretizer and OneHotEncoder';
    throw new UsageError('degree 0 needs includeBias, and cannot be cumulative', hint, ['degree']);
  },

  schema({ params }, state) {
    return { type: 'vector', size: state && slotCount(params, state.knots.length), compressed: true };
  },

  fit: ({ params, input }) =>
    fitByAggregate(finiteQuantiles(knotFractions(params), params.relativeError), (quantiles) => {
      return { knots: learnKnots(quantiles, params, input) };
    }),

  transform({ params, input }, { knots }) {
    const basis = splineBasis(params, knots);
    const mostPerRow = params.cumulative ? basis.size : params.degree + 1;
    return (column, rows) => {
      const vectors = new VectorBuilder(column.length, column.length * mostPerRow);
      for (let row = 0; row < column.length; row++) {
        const value = column.values[row];
        if (!isNull(column, row) && !Number.isNaN(value)) addBasisValues(vectors, basis, value);
        else if (params.handleInvalid === 'error') throw missingValueError(column, row, input);
        else if (params.handleInvalid === 'skip') rows.skip(row);
        vectors.endRow(basis.size);
      }
      return vectors.finish();
    };
  },

  summaryTables: ({ input }, { knots }) => [
    { title: input.name, columns: ['knot', 'value'], rows: Array.from(knots, (knot, at) => [at, knot]) },
  ],
});
