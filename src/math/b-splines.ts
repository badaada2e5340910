// A basis of B-splines as piecewise polynomials, which both a loop and a SQL expression can evaluate.

/** Coefficients from the constant term up. */
export type Polynomial = readonly number[];

/** The basis from `start` on, as polynomials in t = (x - start) / width. */
export interface SplinePiece {
  readonly start: number;
  readonly width: number;
  /** The polynomials are those of the basis functions from this one on. The later ones are 0. */
  readonly first: number;
  readonly polynomials: readonly Polynomial[];
}

function sumOf(a: Polynomial, b: Polynomial): Polynomial {
  return Array.from({ length: Math.max(a.length, b.length) }, (_, power) => (a[power] ?? 0) + (b[power] ?? 0));
}

/** The product with `constant + slope · t`. */
function timesLine(polynomial: Polynomial, constant: number, slope: number): Polynomial {
  const scaled = polynomial.map((coefficient) => coefficient * constant);
  return sumOf(scaled, [0, ...polynomial.map((coefficient) => coefficient * slope)]);
}

/** By Horner's rule. */
export function valueAt(polynomial: Polynomial, t: number): number {
  let value = polynomial[polynomial.length - 1];
  for (let power = polynomial.length - 2; power >= 0; power--) value = value * t + polynomial[power];
  return value;
}

function slopeAt(polynomial: Polynomial, t: number): number {
  const derivative = polynomial.slice(1).map((coefficient, power) => coefficient * (power + 1));
  return derivative.length === 0 ? 0 : valueAt(derivative, t);
}

/** Past each end the knots go on with the spacing of the last two, as in scikit-learn. */
function knotAt(knots: ArrayLike<number>, index: number): number {
  const last = knots.length - 1;
  if (index < 0) return knots[0] + index * (knots[1] - knots[0]);
  return index > last ? knots[last] + (index - last) * (knots[last] - knots[last - 1]) : knots[index];
}

/** The Cox-de Boor recurrence between two neighbouring knots. */
function pieceAfter(interval: number, knots: ArrayLike<number>, degree: number): SplinePiece {
  const start = knots[interval];
  const width = knots[interval + 1] - start;
  const positionOf = (index: number): number => (knotAt(knots, index) - start) / width;
  let polynomials: Polynomial[] = [[1]];
  for (let order = 1; order <= degree; order++) {
    const raised: Polynomial[] = Array.from({ length: order + 1 }, () => []);
    for (const [at, lower] of polynomials.entries()) {
      const [left, right] = [positionOf(interval + at + 1 - order), positionOf(interval + at + 1)];
      const span = right - left;
      raised[at] = sumOf(raised[at], timesLine(lower, right / span, -1 / span));
      raised[at + 1] = timesLine(lower, -left / span, 1 / span);
    }
    polynomials = raised;
  }
  return { start, width, first: interval, polynomials };
}

/** A piece for each interval between the rising `knots`. The basis has `knots.length + degree - 1` functions. */
export function bSplinePieces(knots: ArrayLike<number>, degree: number): SplinePiece[] {
  return Array.from({ length: knots.length - 1 }, (_, interval) => pieceAfter(interval, knots, degree));
}

/** Function j becomes the sum of the B-splines after j, which rises from 0 to 1. Those before `first` are 1. */
export function cumulativePiece(piece: SplinePiece): SplinePiece {
  const later = piece.polynomials.slice(1);
  return { ...piece, polynomials: later.map((_, at) => later.slice(at).reduce(sumOf)) };
}

/** The tangent at the piece's start (t = 0) or end (t = 1), as a piece that starts at that `knot`. */
export function tangentPiece(piece: SplinePiece, t: 0 | 1, knot: number): SplinePiece {
  const polynomials = piece.polynomials.map((polynomial) => [valueAt(polynomial, t), slopeAt(polynomial, t)]);
  return { ...piece, start: knot, polynomials };
}
