// Packs a record of vectors whose values may be 32-bit floats, which travel as their bytes.
import { packArrays, unpackArrays } from '../../table/pack.ts';
import type { Vectors } from './sketch.ts';

export function packVectors(vectors: Vectors): Uint8Array {
  const { values } = vectors;
  if (values instanceof Float64Array) return packArrays(vectors);
  return packArrays({ ...vectors, values: new Uint8Array(values.buffer, values.byteOffset, values.byteLength) });
}

export function unpackVectors<Packed extends Vectors>(block: Uint8Array): Packed {
  const vectors = unpackArrays<Packed>(block);
  const { values } = vectors;
  if (values instanceof Float64Array) return vectors;
  return { ...vectors, values: new Float32Array(values.buffer, values.byteOffset, values.byteLength / 4) };
}
