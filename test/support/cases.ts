// The answers recorded from Spark in test/cases, and how ours are compared with them.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../helpers.ts';

const CASES = join(ROOT, 'test/cases');
const TOLERANCE = 1e-9;
const LARGE_TOLERANCE = 1e-15;
const CANCELLATION = 1e-3;
/** A vector of zeros has no scale of its own, so its slots may be off by the rounding of numbers near 1. */
const ZERO_VECTOR_ERROR = 1e-15;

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

export function denseOf(value) {
  const items = itemsOf(value);
  return Array.from({ length: lengthOf(value) }, (_, index) => items.get(index) ?? 0);
}

function isWellFormed({ size, indices, values }) {
  const ascends = indices.every((index, at) => index > (indices[at - 1] ?? -1) && index < size);
  return ascends && indices.length === values.length;
}

/** Writers differ in the zeros that end a timestamp's fraction of a second. */
function withoutTrailingZeros(text) {
  return text.replace(/^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(?:(\.\d*[1-9])0*|\.0+)?Z$/, '$1$2Z');
}

function numbersAgree(expected, actual, tolerance, floor) {
  if (!Number.isFinite(expected)) return Object.is(expected, actual);
  if (Number.isSafeInteger(expected) && Number.isInteger(actual)) return expected === actual;
  // Such a number may be a long, of which JSON.parse keeps the first 16 digits.
  const relative = Math.abs(expected) > Number.MAX_SAFE_INTEGER ? Math.min(tolerance, LARGE_TOLERANCE) : tolerance;
  return Math.abs(expected - actual) <= relative * Math.max(Math.abs(expected), floor);
}

/** A slot that cancels to about zero is judged against the largest one of its vector. */
function sequencesAgree(expected, actual, tolerance) {
  if (lengthOf(expected) !== lengthOf(actual) || (isSparse(actual) && !isWellFormed(actual))) return false;
  const [ours, theirs] = [itemsOf(actual), itemsOf(expected)];
  const sizes = [...theirs.values()].filter(Number.isFinite).map(Math.abs);
  const largest = sizes.reduce((most, size) => Math.max(most, size), 0);
  const floor = largest > 0 ? largest * CANCELLATION : ZERO_VECTOR_ERROR / TOLERANCE;
  const item = (items, index) => (items.has(index) ? items.get(index) : 0);
  const indices = [...theirs.keys(), ...ours.keys()];
  return indices.every((index) => agrees(item(theirs, index), item(ours, index), tolerance, floor));
}

/** Whether two values are equal but for rounding, and for whether a vector is stored dense or sparse. */
export function agrees(expected, actual, tolerance = TOLERANCE, floor = 0) {
  if (typeof expected !== typeof actual) return false;
  if (typeof expected === 'number') return numbersAgree(expected, actual, tolerance, floor);
  if (typeof expected === 'string') return withoutTrailingZeros(expected) === withoutTrailingZeros(actual);
  if (typeof expected !== 'object' || expected === null || actual === null) return expected === actual;
  if (isSequence(expected) !== isSequence(actual)) return false;
  if (isSequence(expected)) return sequencesAgree(expected, actual, tolerance);
  const keys = new Set([...Object.keys(expected), ...Object.keys(actual)]);
  return [...keys].every((key) => agrees(expected[key], actual[key], tolerance));
}
