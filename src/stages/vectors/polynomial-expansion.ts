import { int } from '../../codecs.ts';
import { quote, RowError, UsageError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import type { VectorColumn } from '../../table/columns.ts';
import type { Field } from '../../table/schema.ts';
import { slotTitle } from '../../table/slots.ts';
import { denseVectors, indicesOf, sizeAt, VectorBuilder } from '../../table/vectors.ts';
import { defineVectorStage } from '../kit/define-vector.ts';
import { withDefault } from '../kit/params.ts';

const NARROWER = 'lower the degree, or keep fewer slots with a selector first';

/** How many products of up to `degree` factors there are of so many slots, the empty one among them. */
function productCount(slots: number, degree: number): number {
  const larger = Math.max(slots, degree);
  let count = 1;
  for (let step = 1; step <= Math.min(slots, degree); step++) {
    count = (count * (larger + step)) / step;
    if (count > LIMITS.vectorSize) return Number.POSITIVE_INFINITY;
  }
  return count;
}

function tooWide(name: string, size: number, degree: number): string {
  return `the ${size} slots of column ${quote(name)} have more than ${LIMITS.vectorSize} products of degree ${degree}`;
}

/** Spark orders the products by the power of the last slot, then of the one before it, and so on. */
function productName(input: Field, size: number, degree: number, index: number): string {
  const factors: string[] = [];
  let rank = index + 1;
  let degreeLeft = degree;
  while (rank > 0) {
    // The product's last slot is the highest one whose products start at or before the rank.
    let slot = 0;
    for (let step = 2 ** Math.floor(Math.log2(size)); step >= 1; step /= 2) {
      if (slot + step < size && productCount(slot + step, degreeLeft) <= rank) slot += step;
    }
    let power = 0;
    while (rank >= productCount(slot, degreeLeft)) {
      rank -= productCount(slot, degreeLeft--);
      power++;
    }
    factors.unshift(power === 1 ? slotTitle(input, slot) : `${slotTitle(input, slot)}^${power}`);
  }
  return factors.join('*');
}

/** How many values the result can store. Refuses a row whose products cannot be indexed or held. */
function countProducts(vectors: VectorColumn, degree: number, name: string): number {
  let total = 0;
  for (let row = 0; row < vectors.length; row++) {
    const size = sizeAt(vectors, row);
    if (productCount(size, degree) > LIMITS.vectorSize) throw new RowError(row, tooWide(name, size, degree), NARROWER);
    const count = productCount(vectors.offsets[row + 1] - vectors.offsets[row], degree) - 1;
    total += count;
    if (count > LIMITS.denseSlots || total > LIMITS.vectorSize) {
      throw new RowError(row, `column ${quote(name)} has ${count} products in a row, too many to hold`, NARROWER);
    }
  }
  return total;
}

/** For each product of a dense row: the earlier product that it extends (-1 for none), and the slot that it adds. */
function planProducts(size: number, degree: number): { parents: Int32Array; slots: Int32Array } {
  const parents = new Int32Array(productCount(size, degree) - 1);
  const slots = new Int32Array(parents.length);
  let count = 0;
  function addProducts(slotsBelow: number, degreeLeft: number, parent: number): void {
    for (let slot = 0; slot < slotsBelow; slot++) {
      let extended = parent;
      for (let left = degreeLeft; left > 0; left--) {
        parents[count] = extended;
        slots[count] = slot;
        extended = count++;
        if (left > 1) addProducts(slot, left - 1, extended);
      }
    }
  }
  addProducts(size, degree, -1);
  return { parents, slots };
}

/** As in Spark, a product that has reached zero stays zero, even beside a NaN. Adding 0 turns -0 into 0. */
function extend(product: number, value: number): number {
  return product === 0 ? 0 : product * value + 0;
}

/** What `expand` gives, but quicker, for dense rows of one size. */
function expandDense(vectors: VectorColumn, degree: number, name: string): VectorColumn {
  const { length, size, values } = vectors;
  const products = new Float64Array(countProducts(vectors, degree, name));
  const { parents, slots } = planProducts(size, degree);
  for (let row = 0; row < length; row++) {
    const start = row * slots.length;
    for (let at = 0; at < slots.length; at++) {
      const parent = parents[at] < 0 ? 1 : products[start + parents[at]];
      products[start + at] = extend(parent, values[row * size + slots[at]]);
    }
  }
  return denseVectors(length, slots.length, products);
}

function expand(vectors: VectorColumn, degree: number, name: string): VectorColumn {
  const { offsets, values } = vectors;
  const slots = indicesOf(vectors);
  const builder = new VectorBuilder(vectors.length, countProducts(vectors, degree, name));

  /** Adds `product`, whose rank is `rank`, times every product of the values from `start` up to `end`. */
  function addProducts(start: number, end: number, degreeLeft: number, product: number, rank: number): void {
    for (let at = start; at < end; at++) {
      let extended = product;
      let extendedRank = rank;
      for (let left = degreeLeft; left > 0; left--) {
        extendedRank += left === 1 ? slots[at] + 1 : productCount(slots[at], left);
        extended = extend(extended, values[at]);
        if (extended === 0) break;
        builder.add(extendedRank - 1, extended);
        if (left > 1) addProducts(start, at, left - 1, extended, extendedRank);
      }
    }
  }

  for (let row = 0; row < vectors.length; row++) {
    addProducts(offsets[row], offsets[row + 1], degree, 1, 0);
    builder.endRow(productCount(sizeAt(vectors, row), degree) - 1);
  }
  return builder.finish();
}

export const polynomialExpansion = defineVectorStage({
  name: 'PolynomialExpansion',
  summary: 'Write every product of the slots up to a degree: x, y becomes x, x^2, y, x*y, y^2.',
  example: {
    data: 'x,y\n2,3\n0,-1',
    params: { inputCols: ['x', 'y'], outputCol: 'products' },
  },
  params: {
    degree: withDefault(int({ min: 1 }), 2, 'The most factors in a product.'),
  },

  schema({ params: { degree }, input }) {
    const { size, sparse } = input;
    if (size === undefined) return { type: 'vector', sparse };
    const count = productCount(size, degree);
    if (count > LIMITS.vectorSize) throw new UsageError(tooWide(input.name, size, degree), NARROWER, ['degree']);
    const slots = { at: (index: number) => ({ name: productName(input, size, degree, index) }) };
    return { type: 'vector', size: count - 1, slots, sparse };
  },

  transform({ params, input }) {
    return (vectors) => {
      const isDense = vectors.indices === null && vectors.sizes === null && vectors.length > 0;
      return (isDense ? expandDense : expand)(vectors, params.degree, input.name);
    };
  },
});
