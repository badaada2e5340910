import { expect, test } from 'vitest';
import { slotNames } from '../../src/table/slots.ts';
import { dense, fitAndApply, tableOf, valuesIn } from './in-memory.ts';

test.each([1, 2, 3, 5])(
  'at degree %d, dense and sparse rows hold the products that the slots are named for',
  async (degree) => {
    const row = [2, 3, 0, 5];
    const spec = { type: 'PolynomialExpansion', inputCol: 'x', degree };
    for (const vector of [row, { size: 4, indices: [0, 1, 3], values: [2, 3, 5] }]) {
      const result = await fitAndApply(spec, tableOf({ x: 'vector' }, [[vector]]));
      const names = slotNames(result.schema[0]);
      const products = names.map((name) => {
        const factors = [...name.matchAll(/x_(\d)(?:\^(\d))?/g)];
        return factors.reduce((product, [, slot, power = 1]) => product * row[slot] ** power, 1);
      });
      expect(new Set(names).size).toBe(((degree + 1) * (degree + 2) * (degree + 3) * (degree + 4)) / 24 - 1);
      expect(dense(valuesIn(result, 'x')[0])).toEqual(products);
    }
  },
);
