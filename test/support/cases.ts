// The answers recorded from Spark in test/cases, and how ours are compared with them.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../helpers.ts';

const CASES = join(ROOT, 'test/cases');
const TOLERANCE = 1e-9;

export function recordedCases() {
  return readdirSync(CASES).flatMap((file) => {
    const cases = JSON.parse(readFileSync(join(CASES, file), 'utf8'));
    return cases.map((recorded) => ({ ...recorded, title: `${file.replace('.json', '')} / ${recorded.name}` }));
  });
}

export function exactJson(value) {
  const marked = JSON.stringify(value, (_, item) => (Object.is(item, -0) ? '\0-0' : item));
  return marked.replaceAll('"\\u0000-0"', '-0.0');
}

export function rowsAsJsonLines(types, rows) {
  const names = Object.keys(types);
  return rows.map((row) => `${exactJson(Object.fromEntries(names.map((name, at) => [name, row[at]])))}\n`).join('');
}

export const isSparse = (value) => Boolean(value?.indices) && 'size' in value;
const isSequence = (value) => Array.isArray(value) || isSparse(value);
const lengthOf = (value) => value.size ?? value.length;
const itemsOf = (value) =>
  new Map(isSparse(value) ? value.indices.map((index, at) => [index, value.values[at]]) : value.entries());
const isInstant = (value) => /^\d{4}-\d\d-\d\dT[\d:.]+Z$/.test(value);

export function denseOf(value) {
  const items = itemsOf(value);
  return Array.from({ length: lengthOf(value) }, (_, index) => items.get(index) ?? 0);
}

/** Within a vector, a slot that cancels to about zero is judged against the largest one. */
export function agrees(expected, actual, tolerance = TOLERANCE, floor = 1e-3) {
  if (expected === null) return actual === null || actual === undefined;
  if (typeof expected === 'number') {
    if (Number.isSafeInteger(expected) && Number.isInteger(actual)) return expected === actual;
    return typeof actual === 'number' && Math.abs(expected - actual) <= tolerance * Math.max(Math.abs(expected), floor);
  }
  if (isSequence(expected)) {
    if (!isSequence(actual) || lengthOf(expected) !== lengthOf(actual)) return false;
    const [ours, theirs] = [itemsOf(actual), itemsOf(expected)];
    const largest = [...theirs.values()].reduce(
      (most, item) => (typeof item === 'number' ? Math.max(most, Math.abs(item)) : most),
      1,
    );
    const item = (items, index) => (items.has(index) ? items.get(index) : 0);
    const indices = [...theirs.keys(), ...ours.keys()];
    return indices.every((index) => agrees(item(theirs, index), item(ours, index), tolerance, largest * 1e-3));
  }
  if (typeof expected === 'object')
    return Object.keys(expected).every((key) => agrees(expected[key], actual?.[key], tolerance));
  return isInstant(expected) && isInstant(actual) ? Date.parse(expected) === Date.parse(actual) : expected === actual;
}
