// The Spark adapter of SplineTransformer: a CASE over the pieces for each slot, and a VectorAssembler.
import { quote } from '../../errors.ts';
import type { SplinePiece } from '../../math/b-splines.ts';
import { knotFractions, type SplineBasis, splineBasis } from '../../stages/bins/spline-transformer.ts';
import { columnMappingsOf } from '../rewrite/each-column.ts';
import { handleInvalidRows } from '../rewrite/invalid-rows.ts';
import { asDouble, sqlDouble, sqlName } from '../rewrite/sql-text.ts';
import type { Adapters } from './adapter.ts';
import { fitFromQuantiles } from './fit.ts';

function pieceSql(value: string, piece: SplinePiece, slot: number, basis: SplineBasis): string {
  if (slot < piece.first) return sqlDouble(basis.earlierSlots);
  const polynomial = piece.polynomials[slot - piece.first] ?? [0];
  const t = `((${value} - ${sqlDouble(piece.start)}) / ${sqlDouble(piece.width)})`;
  return polynomial.map(sqlDouble).reduceRight((higher, coefficient) => `(${higher} * ${t} + ${coefficient})`);
}

/** Neighbouring pieces in which the slot has one constant value share a branch. */
function slotSql(value: string, slot: number, basis: SplineBasis): string {
  const results = basis.pieces.map((piece) => pieceSql(value, piece, slot, basis));
  const branches = basis.breaks.flatMap((end, at) => {
    return results[at] === results[at + 1] ? [] : [`WHEN ${value} < ${sqlDouble(end)} THEN ${results[at]}`];
  });
  return [...branches, `ELSE ${results[results.length - 1]}`].join(' ');
}

export const SPLINE_ADAPTERS = {
  SplineTransformer: {
    layout: 'inlined',
    fit(request) {
      const { params } = request.step.record;
      return fitFromQuantiles(request, knotFractions(params), params.relativeError);
    },
    rewrite(step, builder) {
      const { params, state } = step.record;
      for (const { input, output, position } of columnMappingsOf(step)) {
        const [name] = input.sources;
        const value = asDouble(sqlName(name));
        const isMissing = `${value} IS NULL OR isnan(${value})`;
        handleInvalidRows(builder, params.handleInvalid, isMissing, `column ${quote(name)} is null or NaN`);
        const basis = splineBasis(params, state[position].knots);
        const clipped = `least(greatest(${value}, ${sqlDouble(basis.range[0])}), ${sqlDouble(basis.range[1])})`;
        const slots = Array.from({ length: basis.size }, (_, slot) => {
          return `CASE WHEN ${isMissing} THEN 0D ${slotSql(clipped, slot, basis)} END`;
        });
        builder.assemble(output, slots);
      }
    },
  },
} satisfies Adapters;
