// Converts parameters to and from a saved stage's metadata. The names are the same, but values are encoded otherwise.
import { isMapping, type Json } from '../../codecs.ts';
import type { Params } from '../../stages/kit/params.ts';
import type { Stage } from '../../stages/kit/stage.ts';
import type { SavedStage } from './folder.ts';

const DENSE_VECTOR = 1;
const NOT_FINITE = new Map([
  ['Inf', 'Infinity'],
  ['-Inf', '-Infinity'],
]);
/** Spark saves the default of the first of each pair even when the second is set. */
const PLURALS = new Map([
  ['outputCol', 'outputCols'],
  ['threshold', 'thresholds'],
  ['numBuckets', 'numBucketsArray'],
]);

/** Whether a parameter's JSON Schema is of this type, or of lists of it. */
function holds(type: 'number' | 'integer', schema: Json | undefined): boolean {
  if (!isMapping(schema)) return false;
  const { type: own, items, anyOf } = schema as Record<string, Json>;
  return own === type || holds(type, items) || (Array.isArray(anyOf) && holds(type, anyOf[0]));
}

function readDoubles(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(readDoubles);
  if (!isMapping(value)) return NOT_FINITE.get(value as string) ?? value;
  const { type, size, indices, values } = value;
  return type === DENSE_VECTOR ? readDoubles(values) : { size, indices, values: readDoubles(values) };
}

/** The parameters as a spec would have them. */
export function writtenParams({ params, defaults }: SavedStage, stage: Stage): Record<string, unknown> {
  const applying = [...defaults].filter(([name]) => !params.has(PLURALS.get(name) ?? name));
  const entries = [...applying, ...params].map(([name, value]) => {
    return [name, holds('number', stage.params[name]?.codec.jsonSchema) ? readDoubles(value) : value];
  });
  const written = Object.fromEntries(entries);
  // Spark ignores a categorical column that is not an input.
  if (Array.isArray(written.categoricalCols) && Array.isArray(written.inputCols)) {
    written.categoricalCols = written.categoricalCols.filter((name: unknown) => written.inputCols.includes(name));
  }
  return written;
}

function asWhole(value: unknown): unknown {
  return Array.isArray(value) ? value.map(asWhole) : BigInt(value as number);
}

/** Leaves out the parameters that Spark's stage does not have. */
export function paramsToSave(params: Params, stage: Stage): Record<string, unknown> {
  const saved: Record<string, unknown> = {};
  for (const [name, { codec, beyondSpark }] of Object.entries(stage.params)) {
    const value = params[name];
    if (value === undefined || beyondSpark) continue;
    if (value instanceof Float64Array) saved[name] = { type: BigInt(DENSE_VECTOR), values: [...value] };
    else saved[name] = holds('integer', codec.jsonSchema) ? asWhole(value) : value;
  }
  return saved;
}
