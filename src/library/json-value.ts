// JavaScript values as JSON text, the way that featmill reads them from JSON Lines.
import { DataError } from '../errors.ts';
import { doubleText } from '../formats/io/byte-sink.ts';
import { LIMITS } from '../limits.ts';

function notFinite(value: number): string {
  return `"${value}"`;
}

/** Each number gets a point, which is what tells a vector from a list of whole numbers. */
function vectorJson(values: Float64Array | Float32Array): string {
  const items = Array.from(values, (value) => (Number.isFinite(value) ? doubleText(value) : notFinite(value)));
  return `[${items.join(',')}]`;
}

function numberJson(value: number): string {
  if (!Number.isFinite(value)) return notFinite(value);
  // Plain digits beyond 2^53 would be read as an exact id.
  if (Number.isInteger(value) && !Number.isSafeInteger(value)) return value.toExponential();
  return Object.is(value, -0) ? '-0.0' : String(value);
}

function objectJson(value: object, depth: number): string {
  if (depth >= LIMITS.nesting) {
    throw new DataError(`a value is nested more than ${LIMITS.nesting} deep`, 'check for an object that holds itself');
  }
  if (value instanceof Date) {
    if (Number.isNaN(value.getTime())) throw new DataError('a Date is invalid', 'give null for a missing date');
    return `"${value.toISOString()}"`;
  }
  if (value instanceof Float64Array || value instanceof Float32Array) return vectorJson(value);
  if (value instanceof Uint8Array) return `"${Buffer.from(value).toString('base64')}"`;
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    return `[${Array.from(value as ArrayLike<unknown>, (item) => valueJson(item, depth + 1)).join(',')}]`;
  }
  if (value instanceof Map || value instanceof Set || value instanceof Promise) {
    throw new DataError(`a ${value.constructor.name} is not a value`, 'give a plain object or an array');
  }
  const members = Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}:${valueJson(item, depth + 1)}`);
  return `{${members.join(',')}}`;
}

export function valueJson(value: unknown, depth = 0): string {
  if (value === null || value === undefined) return 'null';
  if (typeof value === 'number') return numberJson(value);
  if (typeof value === 'bigint' || typeof value === 'boolean') return String(value);
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'object') return objectJson(value, depth);
  throw new DataError(
    `a ${typeof value} is not a value`,
    'give a number, a string, a boolean, a Date, an array or null',
  );
}

export function isRow(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Map);
}

export function notARow(): DataError {
  return new DataError('this is not an object', 'give each row as an object with a key for each column');
}
