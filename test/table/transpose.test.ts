import fc from 'fast-check';
import { expect, test } from 'vitest';
import { slotsOfVectors, vectorsFromSlots } from '../../src/table/transpose.ts';
import { columnFromValues } from '../../src/table/values.ts';

const value = fc.oneof(fc.double(), fc.constant(0));
const matrices = fc
  .integer({ min: 1, max: 20 })
  .chain((size) => fc.array(fc.array(value, { minLength: size, maxLength: size }), { minLength: 1, maxLength: 20 }));
const transposed = (rows) => rows[0].map((_, slot) => rows.map((row) => row[slot]));

test('columns become the slots of vectors, and come back', () => {
  const property = fc.property(matrices, (rows) => {
    const columns = transposed(rows).map((column) => Float64Array.from(column));
    const vectors = vectorsFromSlots(columns, rows.length);
    expect([...vectors.values]).toEqual(rows.flat());
    expect(slotsOfVectors(vectors, columns.length)).toEqual(columns);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('what a sparse or null row does not store is zero in its column', () => {
  function sparse(row) {
    const indices = [...row.keys()].filter((slot) => !Object.is(row[slot], 0));
    return { size: row.length, indices, values: indices.map((slot) => row[slot]) };
  }
  const property = fc.property(matrices, fc.boolean(), (rows, isSparse) => {
    const vectors = columnFromValues([...(isSparse ? rows.map(sparse) : rows), null], 'vector');
    const columns = slotsOfVectors(vectors, rows[0].length).map((column) => [...column]);
    expect(columns).toEqual(transposed(rows).map((column) => [...column, 0]));
  });
  fc.assert(property, { seed: 2, numRuns: 300 });
});
