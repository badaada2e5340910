// Every function that a statement may call. To add one, add its line to a family and record a case for it.
import { AGGREGATES } from './aggregates.ts';
import { ARRAYS } from './arrays.ts';
import { CONDITIONS, CONVERSIONS } from './conditions.ts';
import { CSV } from './csv.ts';
import { DATES } from './dates.ts';
import { redefinable, type SqlFunction } from './define.ts';
import { ENCODINGS } from './encodings.ts';
import { HASHES } from './hashes.ts';
import { INTERVALS } from './intervals.ts';
import { JSON_AND_URLS } from './json.ts';
import { LAMBDAS } from './lambdas.ts';
import { MAPS } from './maps.ts';
import { NUMBERS } from './numbers.ts';
import { PATTERNS } from './patterns.ts';
import { STRINGS } from './strings.ts';
import { VECTOR_MATH } from './vector-math.ts';
import { WINDOWS } from './windows.ts';

export const FUNCTION_FAMILIES: Readonly<Record<string, readonly SqlFunction[]>> = {
  Numbers: NUMBERS,
  'Conditions and nulls': CONDITIONS,
  Conversions: CONVERSIONS,
  Strings: STRINGS,
  Patterns: PATTERNS,
  'Hashes and encodings': HASHES,
  'Dates and times': DATES,
  Intervals: redefinable(INTERVALS),
  'Arrays and vectors': ARRAYS,
  'Arrays of floats': redefinable(VECTOR_MATH),
  'Structs and maps': redefinable(MAPS),
  'JSON and URLs': redefinable(JSON_AND_URLS),
  CSV: redefinable(CSV),
  'Bytes and number formats': redefinable(ENCODINGS),
  Lambdas: LAMBDAS,
  Aggregates: AGGREGATES,
  Windows: WINDOWS,
};

const BY_NAME = new Map<string, SqlFunction>();
for (const definition of Object.values(FUNCTION_FAMILIES).flat()) {
  for (const name of definition.names) BY_NAME.set(name, definition);
}

export const FUNCTION_NAMES: readonly string[] = [...BY_NAME.keys()];

/** `name` is in lower case. */
export function findFunction(name: string): SqlFunction | undefined {
  return BY_NAME.get(name);
}
