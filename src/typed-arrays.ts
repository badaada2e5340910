// Owned and borrowed typed arrays.
//
// A column's arrays may be views of the WebAssembly arena, whose memory is reused after each batch. The two kinds are
// told apart by the type of their buffer: a plain `Float64Array` is a `Float64Array<ArrayBufferLike>` and may be
// borrowed, while `new Float64Array(n)`, `slice`, `map` and `filter` give a `Float64Array<ArrayBuffer>`.

export type TypedArray =
  Uint8Array | Int16Array | Int32Array | Uint32Array | Float32Array | Float64Array | BigInt64Array | BigUint64Array;

export interface TypedArrayClass<T extends TypedArray> {
  new (buffer: ArrayBuffer, byteOffset: number, length: number): unknown;
  readonly prototype: T;
  readonly BYTES_PER_ELEMENT: number;
}

/** A Buffer counts as a Uint8Array. */
export function classOf<T extends TypedArray>(array: T): TypedArrayClass<T> {
  return (array instanceof Uint8Array ? Uint8Array : array.constructor) as unknown as TypedArrayClass<T>;
}

/** An array that is valid only until the current batch scope ends. The compiler refuses it as an `Owned` array. */
export type Borrowed<T extends TypedArray> = T;

/** An array with memory of its own, which may outlive the batch, as fitted state does. */
export type Owned<T extends TypedArray> = ReturnType<T['slice']>;

/** Copies an array that may be borrowed. Unlike `slice`, it also copies a Buffer, and does not clear the memory first. */
export function toOwned<T extends TypedArray>(array: T): Owned<T> {
  if (Buffer.isBuffer(array)) return Buffer.copyBytesFrom(array) as Owned<T>;
  return new (array.constructor as new (array: T) => Owned<T>)(array);
}

/** Saves clearing bytes that will all be overwritten. They have a buffer of their own. */
export function uninitializedBytes(length: number): Owned<Uint8Array> {
  return new Uint8Array(Buffer.allocUnsafeSlow(length).buffer as ArrayBuffer, 0, length);
}

/** Strings one after another. String i is the bytes from `offsets[i]` up to `offsets[i + 1]`. */
export interface StringList {
  readonly bytes: Uint8Array;
  readonly offsets: Int32Array;
}
