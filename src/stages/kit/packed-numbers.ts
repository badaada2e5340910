// Millions of learned numbers, which as JSON would take three times the room and many times as long to load.

import { type Codec, doubles, isMapping, mismatch, type Path } from '../../codecs.ts';
import { LIMITS } from '../../limits.ts';
import type { Resources } from '../../runtime/resources.ts';
import type { Owned } from '../../typed-arrays.ts';

function toBase64({ buffer, byteOffset, byteLength }: ArrayBufferView): string {
  return Buffer.from(buffer, byteOffset, byteLength).toString('base64');
}

function fromBase64(text: unknown, bytesEach: number, path: Path): ArrayBuffer {
  const label = `the base64 of ${8 * bytesEach}-bit floats`;
  if (typeof text !== 'string') throw mismatch(label, text, path);
  const bytes = Buffer.alloc(Buffer.byteLength(text, 'base64'));
  // The decoder skips what is not base64, and so gives fewer bytes.
  const isWhole = text.length % 4 === 0 && bytes.write(text, 'base64') === bytes.length;
  if (!isWhole || bytes.length % bytesEach !== 0) throw mismatch(label, text, path);
  return bytes.buffer;
}

/** Said before a long fit, as the failure to save would come only after it. */
export function warnIfTooLargeToSave(bytes: number, remedy: string, resources: Resources): void {
  if ((bytes * 4) / 3 <= LIMITS.modelBytes) return;
  resources.warn(`the model will pass ${LIMITS.modelBytes / 2 ** 20} MB, which is too large to save; ${remedy}`);
}

export function allFinite(values: Float32Array | Float64Array): boolean {
  for (let at = 0; at < values.length; at++) {
    if (!Number.isFinite(values[at])) return false;
  }
  return true;
}

/** The little-endian bytes of the values, in base64. */
export const packedFloats: Codec<Owned<Float32Array>> = {
  label: 'the base64 of 32-bit floats',
  jsonSchema: { type: 'string' },
  flag: 'word',
  read: (value, path) => new Float32Array(fromBase64(value, 4, path)),
  write: toBase64,
};

const LONGEST_LIST = 4096;

function isWorthPacking(values: Float32Array | Float64Array): boolean {
  let stored = 0;
  for (let at = 0; at < values.length; at++) stored += values[at] === 0 ? 0 : 1;
  return stored > LONGEST_LIST;
}

/** A number per slot: as `doubles` or, when there are thousands, as `{float32}` or `{float64}` in base64. */
export const manyNumbers: Codec<Owned<Float32Array | Float64Array>> = {
  ...doubles,
  jsonSchema: { type: ['array', 'object'] },
  read(value, path) {
    if (isMapping(value) && 'float32' in value) return packedFloats.read(value.float32, [...path, 'float32']);
    if (isMapping(value) && 'float64' in value) {
      return new Float64Array(fromBase64(value.float64, 8, [...path, 'float64']));
    }
    return doubles.read(value, path);
  },
  write(values) {
    if (!isWorthPacking(values)) return doubles.write(new Float64Array(values));
    return { [values instanceof Float32Array ? 'float32' : 'float64']: toBase64(values) };
  },
};
