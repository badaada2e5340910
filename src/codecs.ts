// A codec validates a value from a spec, a flag or a model file, describes itself, and writes the value back as JSON.

import { quote, suggest, UsageError } from './errors.ts';
import { LIMITS } from './limits.ts';
import type { Owned, StringList } from './typed-arrays.ts';

/** Negative zero survives in a model file. NaN and the infinities are strings. */
export type Json =
  null | boolean | number | string | PackedList | readonly Json[] | { readonly [key: string]: Json | undefined };
export type Path = (string | number)[];

export interface Codec<T> {
  /** Completes "must be ...". */
  readonly label: string;
  readonly jsonSchema: { readonly [key: string]: Json };
  /** How a flag spells it: a switch, one word, a word each time it is given, words with commas between them, or JSON. */
  readonly flag: 'switch' | 'word' | 'repeated' | 'list' | 'json';
  read(value: unknown, path: Path): T;
  write(value: T): Json;
}

export type ValueOf<S> = S extends Codec<infer T> ? T : never;

/** An unquoted scalar of YAML, or a flag's value. Whether `007` is a number or a label depends on what is asked for. */
export class PlainScalar {
  constructor(
    readonly text: string,
    readonly value: unknown,
  ) {}
}

/** A long list of strings, or of finite numbers, that has no JavaScript value for each item. */
export class PackedList {
  constructor(
    readonly length: number,
    readonly items: StringList | Float64Array,
    readonly toJSON: () => string[] | number[],
  ) {}
}

const NOT_FINITE = new Map([
  ['NaN', Number.NaN],
  ['Infinity', Number.POSITIVE_INFINITY],
  ['-Infinity', Number.NEGATIVE_INFINITY],
]);

function unwrap(value: unknown): unknown {
  return value instanceof PlainScalar ? value.value : value;
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  if (value instanceof PlainScalar || value instanceof PackedList) return false;
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function pathText(path: Path): string {
  const steps = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`));
  return steps.join('').replace(/^\./, '');
}

function shown(value: unknown): string {
  if (value instanceof PlainScalar) return value.text === '' ? 'empty' : value.text;
  if (typeof value === 'string') return quote(value);
  if (Array.isArray(value) || value instanceof PackedList) return `a list of ${value.length}`;
  return isMapping(value) ? 'a mapping' : String(value);
}

export function mismatch(label: string, value: unknown, path: Path, hint?: string): UsageError {
  const subject = pathText(path) || 'the top level';
  const problem = value === undefined ? `is missing; it must be ${label}` : `must be ${label}, not ${shown(value)}`;
  // Text that was copied from a web page often has one, and YAML then sees no key there.
  const hasNoBreakSpace = value instanceof PlainScalar && value.text.includes('\u00a0');
  return new UsageError(
    `${subject} ${problem}`,
    hasNoBreakSpace ? 'replace the no-break space with a space' : hint,
    path,
  );
}

/** The codec of one scalar. `convert` gives nothing for a value that does not fit. */
function scalarCodec<T extends Json>(
  label: string,
  jsonSchema: Codec<T>['jsonSchema'],
  convert: (value: unknown) => T | undefined,
): Codec<T> {
  return {
    label,
    jsonSchema,
    flag: 'word',
    read(value, path) {
      const converted = convert(value);
      if (converted === undefined) throw mismatch(label, value, path);
      return converted;
    },
    write: (value) => value,
  };
}

export const text: Codec<string> = scalarCodec('text', { type: ['string', 'number', 'boolean'] }, (value) => {
  if (value instanceof PlainScalar) return value.text === '' ? undefined : value.text;
  return typeof value === 'string' ? value : undefined;
});

export const boolean: Codec<boolean> = {
  ...scalarCodec('true or false', { type: 'boolean' }, (word) => {
    const value = unwrap(word);
    return typeof value === 'boolean' ? value : undefined;
  }),
  flag: 'switch',
};

export interface Range {
  readonly min?: number;
  readonly max?: number;
  readonly above?: number;
}

function rangeLabel({ min, max, above }: Range): string {
  if (min !== undefined && max !== undefined) return ` from ${min} to ${max}`;
  if (above !== undefined) return max === undefined ? ` above ${above}` : ` above ${above} and at most ${max}`;
  if (min !== undefined) return ` of at least ${min}`;
  return max === undefined ? '' : ` of at most ${max}`;
}

function inRange(value: number, { min, max, above }: Range): boolean {
  return (
    (min === undefined || value >= min) && (max === undefined || value <= max) && (above === undefined || value > above)
  );
}

function rangeSchema({ min, max, above }: Range): Record<string, number> {
  const bounds = Object.entries({ minimum: min, maximum: max, exclusiveMinimum: above });
  return Object.fromEntries(bounds.filter((bound): bound is [string, number] => bound[1] !== undefined));
}

function toNumber(word: unknown): number | undefined {
  const value = unwrap(word);
  if (typeof value === 'number') return value;
  if (typeof value === 'bigint') return Number(value);
  return typeof value === 'string' ? NOT_FINITE.get(value) : undefined;
}

function writeDouble(value: number): Json {
  return Number.isFinite(value) ? value : String(value);
}

export function double(range: Range = {}): Codec<number> {
  const jsonSchema = { anyOf: [{ type: 'number', ...rangeSchema(range) }, { enum: [...NOT_FINITE.keys()] }] };
  const codec = scalarCodec(`a number${rangeLabel(range)}`, jsonSchema, (value) => {
    const number = toNumber(value);
    return number !== undefined && inRange(number, range) ? number : undefined;
  });
  return { ...codec, write: writeDouble };
}

/** Within 32 bits, as Spark's are, unless the range has its own `max`. */
export function int(range: Range = {}): Codec<number> {
  const bounds = { min: -(2 ** 31), max: 2 ** 31 - 1, ...range };
  const label = `a whole number${rangeLabel(range)}`;
  const codec = scalarCodec(label, { type: 'integer', ...rangeSchema(range) }, (value) => {
    const number = toNumber(value);
    const fits = number !== undefined && Number.isInteger(number) && inRange(number, bounds);
    // Adding 0 turns -0 into 0.
    return fits ? number + 0 : undefined;
  });
  return {
    ...codec,
    read(value, path) {
      // The label leaves out the limit of 32 bits, which would puzzle unless it is the fault.
      if ((toNumber(value) ?? 0) > bounds.max) throw mismatch(`a whole number${rangeLabel(bounds)}`, value, path);
      return codec.read(value, path);
    },
  };
}

/** A count of rows, which may pass 32 bits. */
export const count: Codec<number> = int({ min: 0, max: Number.MAX_SAFE_INTEGER });

/** A 64-bit whole number. It is written as a string, since JSON readers round such numbers. */
export const long: Codec<bigint> = {
  label: 'a whole number of up to 64 bits',
  jsonSchema: { type: ['integer', 'string'] },
  flag: 'word',
  read(word, path) {
    const value = unwrap(word);
    const isWhole =
      typeof value === 'bigint' ||
      Number.isSafeInteger(value) ||
      (typeof value === 'string' && /^-?\d{1,19}$/.test(value));
    const whole = isWhole ? BigInt(value as bigint | number | string) : undefined;
    if (whole === undefined || BigInt.asIntN(64, whole) !== whole) throw mismatch(long.label, word, path);
    return whole;
  },
  write: String,
};

/** Letter case is forgiven, as in Spark. */
export function oneOf<const T extends string>(...choices: T[]): Codec<T> {
  const label = `one of ${choices.join(', ')}`;
  return {
    label,
    jsonSchema: { enum: choices },
    flag: 'word',
    read(value, path) {
      const word = value instanceof PlainScalar ? value.text : value;
      if (typeof word !== 'string') throw mismatch(label, value, path);
      const choice = choices.find((candidate) => candidate.toLowerCase() === word.toLowerCase());
      if (choice === undefined) throw mismatch(label, value, path, suggest(word, choices));
      return choice;
    },
    write: (value) => value,
  };
}

export function list<T>(item: Codec<T>, minLength = 0): Codec<T[]> {
  const label = `a list${minLength > 0 ? ` of ${minLength} or more` : ''}, each ${item.label}`;
  return {
    label,
    jsonSchema: { type: 'array', items: item.jsonSchema, minItems: minLength },
    flag: item.flag === 'list' || item.flag === 'json' ? 'json' : 'list',
    read(given, path) {
      const value: unknown = given instanceof PackedList ? given.toJSON() : given;
      if (!Array.isArray(value) || value.length < minLength) {
        throw mismatch(label, value, path, 'write a list as [a, b]');
      }
      return value.map((entry, index) => item.read(entry, [...path, index]));
    },
    write: (values) => values.map((value) => item.write(value)),
  };
}

/** A list, for which a single item may stand. */
export function oneOrMore<T>(item: Codec<T>): Codec<T[]> {
  const many = list(item, 1);
  return {
    ...many,
    jsonSchema: { anyOf: [item.jsonSchema, many.jsonSchema] },
    read: (value, path) => (Array.isArray(value) ? many.read(value, path) : [item.read(value, path)]),
  };
}

export function maybe<T>(codec: Codec<T>): Codec<T | undefined> {
  return {
    ...codec,
    read: (value, path) => (value === undefined ? undefined : codec.read(value, path)),
    write: (value) => (value === undefined ? null : codec.write(value)),
  };
}

type Values<Codecs> = { [Key in keyof Codecs]: ValueOf<Codecs[Key]> };
type UnsetKeys<T> = { [Key in keyof T]: undefined extends T[Key] ? Key : never }[keyof T];
type WithOptionalKeys<T> = Omit<T, UnsetKeys<T>> & Partial<Pick<T, UnsetKeys<T>>>;

/** A mapping with these keys and no others. They are written in this order. */
export function object<Codecs extends Record<string, Codec<unknown>>>(
  codecs: Codecs,
): Codec<WithOptionalKeys<Values<Codecs>>> {
  const keys = Object.keys(codecs);
  const label = `a mapping of ${keys.join(', ')}`;
  const properties = Object.fromEntries(keys.map((key) => [key, codecs[key].jsonSchema]));
  return {
    label,
    jsonSchema: { type: 'object', properties, additionalProperties: false },
    flag: 'json',
    read(value, path) {
      if (!isMapping(value)) throw mismatch(label, value, path);
      const unknown = Object.keys(value).find((key) => !keys.includes(key));
      if (unknown !== undefined) {
        const where = path.length > 0 ? ` in ${pathText(path)}` : '';
        throw new UsageError(`unknown key ${quote(unknown)}${where}`, suggest(unknown, keys), [...path, unknown]);
      }
      const entries = keys.map((key) => [key, codecs[key].read(value[key], [...path, key])]);
      return Object.fromEntries(entries.filter(([, item]) => item !== undefined));
    },
    write(value) {
      const values = value as Record<string, unknown>;
      const present = keys.filter((key) => values[key] !== undefined);
      return Object.fromEntries(present.map((key) => [key, codecs[key].write(values[key])]));
    },
  };
}

/** A mapping with any keys. A Map keeps their order, and takes `__proto__` like any other. */
export function mapping<T>(item: Codec<T>): Codec<Map<string, T>> {
  const label = `a mapping from names to ${item.label}`;
  return {
    label,
    jsonSchema: { type: 'object', additionalProperties: item.jsonSchema },
    flag: 'json',
    read(value, path) {
      if (!isMapping(value)) throw mismatch(label, value, path);
      return new Map(Object.entries(value).map(([key, entry]) => [key, item.read(entry, [...path, key])]));
    },
    write: (entries) => Object.fromEntries([...entries].map(([key, value]) => [key, item.write(value)])),
  };
}

/** Adds a rule. `problem` completes a sentence that starts with the key, or gives nothing if all is well. */
export function checked<T>(codec: Codec<T>, problem: (value: T) => string | undefined): Codec<T> {
  return {
    ...codec,
    read(value, path) {
      const result = codec.read(value, path);
      const found = problem(result);
      if (found !== undefined) throw new UsageError(`${pathText(path)} ${found}`, undefined, path);
      return result;
    },
  };
}

export function firstRepeated<T>(values: readonly T[]): T | undefined {
  const seen = new Set<T>();
  for (const value of values) {
    if (seen.has(value)) return value;
    seen.add(value);
  }
  return undefined;
}

/** A list with no item twice. */
export function distinctList<T extends string | number>(item: Codec<T>): Codec<T[]> {
  return checked(list(item), (values) => {
    const repeated = firstRepeated(values);
    return repeated === undefined ? undefined : `has ${shown(repeated)} twice`;
  });
}

export const distinctTexts: Codec<string[]> = distinctList(text);

/** Left for a later step to check. */
export const anything: Codec<unknown> = {
  label: 'anything',
  jsonSchema: {},
  flag: 'json',
  read: (value) => value,
  write: (value) => value as Json,
};

const denseDoubles = list(double());
const sparseDoubles = checked(
  object({ size: int({ min: 0, max: LIMITS.denseSlots }), indices: list(int({ min: 0 })), values: denseDoubles }),
  ({ size, indices, values }) => {
    if (indices.length !== values.length) return 'must have as many values as indices';
    const rises = indices.every((index, at) => index < size && (at === 0 || index > indices[at - 1]));
    return rises ? undefined : 'must have rising indices below its size';
  },
);
const SHORTEST_SPARSE = 64;
const SLOTS_PER_SPARSE_VALUE = 3;

/** Of the values that are not zero; undefined if those are too many. */
function indicesIfSparse(values: Float64Array): number[] | undefined {
  const indices: number[] = [];
  for (let index = 0; index < values.length; index++) {
    if (!Object.is(values[index], 0)) indices.push(index);
    if (indices.length * SLOTS_PER_SPARSE_VALUE > values.length) return undefined;
  }
  return indices;
}

/** A number per slot: a list or, when most are zero, `{size, indices, values}`. */
export const doubles: Codec<Owned<Float64Array>> = {
  label: 'a list of numbers',
  jsonSchema: { anyOf: [denseDoubles.jsonSchema, sparseDoubles.jsonSchema] },
  flag: 'list',
  read(value, path) {
    if (!isMapping(value)) return Float64Array.from(denseDoubles.read(value, path));
    const { size, indices, values } = sparseDoubles.read(value, path);
    const dense = new Float64Array(size);
    for (const [at, index] of indices.entries()) dense[index] = values[at];
    return dense;
  },
  write(values) {
    const indices = values.length >= SHORTEST_SPARSE ? indicesIfSparse(values) : undefined;
    if (indices) return { size: values.length, indices, values: indices.map((index) => writeDouble(values[index])) };
    const written: Json[] = [];
    for (let index = 0; index < values.length; index++) written.push(writeDouble(values[index]));
    return written;
  },
};
