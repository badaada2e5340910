// A signature lists parameters, as in `string, int = 1, any?, double...`. Each is a type or one of the kinds below.
import { AnalysisError } from '../errors.ts';
import { cast, castsImplicitly } from '../translate/casts.ts';
import { numberLiteral, plainLiteral } from '../translate/literals.ts';
import type { TypedExpr } from '../translate/typed-expr.ts';
import {
  holdsType,
  isArray,
  isIntegral,
  isInterval,
  isMap,
  isNumber,
  isTime,
  type SqlType,
  typeName,
} from '../translate/types.ts';

interface Parameter {
  readonly kind: string;
  readonly isOptional: boolean;
  readonly repeats: boolean;
  readonly fallback?: TypedExpr;
}

/** The type that an argument is cast to, or undefined if the parameter does not take it. */
type Kind = (given: SqlType) => SqlType | undefined;
type Test = (type: SqlType) => boolean;

function onlyIf(suits: Test, given: SqlType): SqlType | undefined {
  return suits(given) ? given : undefined;
}

function castTo(type: SqlType, given: SqlType): SqlType | undefined {
  return castsImplicitly(given, type) ? type : undefined;
}

function keeping(suits: Test, otherwise: SqlType): Kind {
  return (given) => onlyIf(suits, given) ?? castTo(otherwise, given);
}

const KINDS: Readonly<Record<string, Kind>> = {
  any: (type) => type,
  value: (type) => (holdsType(type, (part) => part === 'json' || isMap(part)) ? undefined : type),
  ordered: keeping((type) => isNumber(type) || isTime(type), 'double'),
  map: (type) => onlyIf(isMap, type),
  collection: (type) => (type === 'null' ? 'array<null>' : (onlyIf(isArray, type) ?? onlyIf(isMap, type))),
  number: keeping(isNumber, 'double'),
  amount: keeping((type) => isNumber(type) || isInterval(type), 'double'),
  time: keeping(isInterval, 'timestamp'),
  text: keeping((type) => type === 'binary', 'string'),
  whole: (type) => (type === 'null' ? 'int' : onlyIf(isIntegral, type)),
  array: (type) => (type === 'null' ? 'array<null>' : onlyIf(isArray, type)),
};

function fallbackOf(text: string): TypedExpr {
  if (text === 'NULL') return plainLiteral(null);
  if (text.startsWith("'")) return plainLiteral(text.slice(1, -1));
  return text === 'true' || text === 'false' ? plainLiteral(text === 'true') : numberLiteral(text);
}

function parametersOf(signature: string): Parameter[] {
  if (signature === '') return [];
  return signature.split(', ').map((text) => {
    const [, kind, mark, fallback] = /^([\w<>]+)(\?|\.\.\.| = (.*))?$/.exec(text) as RegExpExecArray;
    return {
      kind,
      isOptional: mark !== undefined,
      repeats: mark === '...',
      fallback: fallback ? fallbackOf(fallback) : undefined,
    };
  });
}

function takesCount(parameters: readonly Parameter[], count: number): boolean {
  const least = parameters.filter(({ isOptional }) => !isOptional).length;
  return count >= least && (count <= parameters.length || parameters.some(({ repeats }) => repeats));
}

function typeFor(kind: string, given: SqlType): SqlType | undefined {
  return kind in KINDS ? KINDS[kind](given) : castTo(kind as SqlType, given);
}

/** The arguments other than lambdas, cast to the signature, and then the defaults of those left out. */
export function checkedArguments(
  name: string,
  signature: string,
  given: readonly TypedExpr[],
  lambdas: number,
): TypedExpr[] {
  const all = parametersOf(signature);
  const parameters = all.filter(({ kind }) => kind !== 'lambda');
  const lambdaParameters = all.filter(({ kind }) => kind === 'lambda');
  const usage = `write ${name}(${signature})`;
  if (lambdas > 0 && lambdaParameters.length === 0)
    throw new AnalysisError(`${name} with a lambda is not supported`, usage);
  if (!takesCount(parameters, given.length) || !takesCount(lambdaParameters, lambdas)) {
    throw new AnalysisError(`${name} does not take these ${given.length + lambdas} arguments`, usage);
  }
  const exprs = given.map((expr, position) => {
    const type = typeFor(parameters[Math.min(position, parameters.length - 1)].kind, expr.type);
    if (type) return cast(expr, type);
    const hint = expr.type === 'vector' ? 'vector_to_array(x) gives its numbers' : usage;
    throw new AnalysisError(`argument ${position + 1} of ${name} cannot be of type ${typeName(expr.type)}`, hint);
  });
  return [...exprs, ...parameters.slice(given.length).flatMap(({ fallback }) => fallback ?? [])];
}
