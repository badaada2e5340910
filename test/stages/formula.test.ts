import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { UsageError } from '../../src/errors.ts';
import { formulaText, resolveFormula } from '../../src/stages/formula/resolve.ts';
import { slotNames } from '../../src/table/slots.ts';
import { apply, dense, fit, fitAndApply, tableOf, valuesIn } from './in-memory.ts';

const SEEDED = { seed: 20_240_229, numRuns: 300 };

// Each column holds a prime, so a slot's value tells exactly which columns were multiplied.
const PRIMES = { a: 2, b: 3, c: 5, d: 7 };
const primes = tableOf({ y: 'double', a: 'double', b: 'double', c: 'double', d: 'double' }, [[1, 2, 3, 5, 7]]);

const gcd = (a, b) => (b === 0 ? a : gcd(b, a % b));
const interact = (left, right) => left.flatMap((a) => right.map((b) => (a * b) / gcd(a, b)));
const cross = (left, right) => [...new Set([...left, ...right, ...interact(left, right)])];
const power = (terms, degree) => (degree === 1 ? terms : cross(power(terms, degree - 1), terms));
const OPERATORS = { '+': (left, right) => [...left, ...right], ':': interact, '*': cross };

/** Formulas without removals, each with its terms as worked out on the primes. */
const { expression } = fc.letrec((tie) => ({
  expression: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(...Object.keys(PRIMES)).map((name) => ({ text: name, terms: [PRIMES[name]] })),
    fc.constant({ text: '.', terms: Object.values(PRIMES) }),
    fc.tuple(tie('expression'), fc.constantFrom('+', ':', '*'), tie('expression')).map(([left, sign, right]) => ({
      text: `(${left.text} ${sign} ${right.text})`,
      terms: [...new Set(OPERATORS[sign](left.terms, right.terms))],
    })),
    fc.tuple(tie('expression'), fc.integer({ min: 1, max: 3 })).map(([base, degree]) => ({
      text: `(${base.text}^${degree})`,
      terms: power(base.terms, degree),
    })),
  ),
}));

describe('random formulas', () => {
  test('give each term once, under the name of its product', async () => {
    const property = fc.asyncProperty(expression, expression, async (added, removed) => {
      const result = await fitAndApply({ type: 'RFormula', formula: `y ~ ${added.text} - ${removed.text}` }, primes);
      const values = dense(valuesIn(result, 'features')[0]);
      expect(values.toSorted()).toEqual(added.terms.filter((term) => !removed.terms.includes(term)).sort());
      const names = slotNames(result.schema.find(({ name }) => name === 'features'));
      const productOf = (name) => name.split(':').reduce((product, column) => product * PRIMES[column], 1);
      expect(names.map(productOf)).toEqual(values);
    });
    await fc.assert(property, SEEDED);
  });

  test('of any tokens are either refused with a message, or mean the same once written out', () => {
    const tokens = fc.constantFrom('a', 'b', '`x y`', '`', '.', '0', '1', '2', '+', '-', ':', '*', '^', '(', ')', '~');
    let accepted = 0;
    const property = fc.property(fc.array(tokens, { maxLength: 7 }), (words) => {
      let formula = null;
      try {
        formula = resolveFormula(`y ~ ${words.join(' ')}`, primes.schema);
      } catch (error) {
        expect(error).toBeInstanceOf(UsageError);
        return;
      }
      accepted++;
      expect(resolveFormula(formulaText(formula))).toEqual(formula);
    });
    fc.assert(property, { ...SEEDED, numRuns: 5000 });
    expect(accepted).toBeGreaterThan(100);
  });
});

test('a power far above the number of terms adds nothing more', () => {
  expect(resolveFormula('y ~ (a + b + c + d)^12').terms).toHaveLength(15);
});

test('a formula with millions of terms is refused', () => {
  const schema = Array.from({ length: 3000 }, (_, at) => ({ name: `x${at}`, type: 'double' }));
  expect(() => resolveFormula('y ~ .^2', schema)).toThrow('too many terms');
});

test('backticks take any name, and an empty string is a category', async () => {
  const table = tableOf({ 'unit price': 'double', 'a`b': 'string' }, [
    [2, ''],
    [3, ''],
    [4, 'x'],
  ]);
  const result = await fitAndApply({ type: 'RFormula', formula: '`unit price` ~ `a``b`' }, table);
  expect(valuesIn(result, 'features').map(dense)).toEqual([[1], [1], [0]]);
  expect(valuesIn(result, 'label')).toEqual([2, 3, 4]);
});

test('new data may lack the response, and the dot does not take in its other columns', async () => {
  const training = tableOf({ y: 'string', a: 'double' }, [
    ['p', 1],
    ['q', 2],
  ]);
  const fitted = await fit({ type: 'RFormula', formula: 'y ~ .' }, training);
  const result = await apply(fitted, tableOf({ extra: 'double', a: 'double' }, [[9, 5]]));
  expect(result.schema.map(({ name }) => name)).toEqual(['extra', 'a', 'features']);
  expect(valuesIn(result, 'features')).toEqual([[5]]);
});
