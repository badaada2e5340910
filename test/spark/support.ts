import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { ROOT } from '../helpers.ts';
import { agrees } from '../support/cases.ts';

export const SAVED = join(ROOT, 'fixtures/spark-models');

export function savedModels() {
  const versions = readdirSync(SAVED).filter((name) => /^\d/.test(name));
  return versions.flatMap((version) => readdirSync(join(SAVED, version)).map((name) => `${version}/${name}`));
}

/** The same columns in the same order, and the same values in each row. */
export function expectSameRows(actual, expected) {
  expect(expected.length).toBeGreaterThan(0);
  expect(actual.length).toBe(expected.length);
  expect(Object.keys(actual[0])).toEqual(Object.keys(expected[0]));
  for (const [row, values] of expected.entries()) {
    for (const [name, value] of Object.entries(values)) {
      if (!agrees(value, actual[row][name])) expect({ row, [name]: actual[row][name] }).toEqual({ row, [name]: value });
    }
  }
}
