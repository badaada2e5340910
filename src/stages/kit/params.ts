// A parameter is declared once. Its type, flag, check, help and JSON Schema all follow from the declaration.
import { type Codec, type Json, maybe, object, oneOf } from '../../codecs.ts';

export interface Param<T> {
  readonly codec: Codec<T>;
  readonly doc: string;
  readonly required?: boolean;
  readonly default?: T;
  /** Spark's stage has no such parameter. */
  readonly beyondSpark?: boolean;
  /** A switch whose `--no-` flag is worth listing in the help, though it has no default of true. */
  readonly listsOpposite?: boolean;
}

export type ParamSpecs = Readonly<Record<string, Param<unknown>>>;
export type ParamsOf<Specs> = { readonly [Name in keyof Specs]: Specs[Name] extends Param<infer T> ? T : never };
export type Params = Readonly<Record<string, unknown>>;

export function required<T>(codec: Codec<T>, doc: string): Param<T> {
  return { codec, doc, required: true };
}

export function optional<T>(codec: Codec<T>, doc: string): Param<T | undefined> {
  return { codec: maybe(codec), doc };
}

export function withDefault<T>(codec: Codec<T>, fallback: NoInfer<T>, doc: string): Param<T> {
  const read: Codec<T>['read'] = (value, path) => (value === undefined ? fallback : codec.read(value, path));
  return { codec: { ...codec, read }, doc, default: fallback };
}

export function beyondSpark<T>(param: Param<T>): Param<T> {
  return { ...param, beyondSpark: true };
}

export function withOppositeListed(param: Param<boolean | undefined>): Param<boolean | undefined> {
  return { ...param, listsOpposite: true };
}

export type InvalidMode = 'error' | 'skip' | 'keep';

/** The usual `handleInvalid`, with all three modes. */
export function handleInvalid(doc: string): Param<InvalidMode> {
  return withDefault(oneOf('error', 'skip', 'keep'), 'error', doc);
}

export function paramsCodec(specs: ParamSpecs): Codec<Params> {
  return object(Object.fromEntries(Object.entries(specs).map(([name, param]) => [name, param.codec])));
}

export function defaultOf(param: Param<unknown>): Json | undefined {
  return param.default === undefined ? undefined : param.codec.write(param.default);
}

/** A name as a flag spells it: `StandardScaler` is `standard-scaler`. */
export function kebabCase(name: string): string {
  return name
    .replace(/([a-z\d])([A-Z])/g, '$1-$2')
    .replace(/([A-Z])([A-Z][a-z])/g, '$1-$2')
    .toLowerCase();
}
