// Spark's mathematical functions: rounding, arithmetic, logarithms, trigonometry and random numbers.
import { DataError } from '../../errors.ts';
import { arithmetic, asCount, type Operation } from '../translate/arithmetic.ts';
import { cast } from '../translate/casts.ts';
import { caseWhen, comparison, shift, unarySign } from '../translate/operators.ts';
import { constantOf, fromTemplate, literal, NAN, placeholder, type TypedExpr } from '../translate/typed-expr.ts';
import {
  bitsOf,
  boundedDecimal,
  decimalSizeOf,
  decimalType,
  isDecimal,
  isFloating,
  isInterval,
  MAX_PRECISION,
  type SqlType,
} from '../translate/types.ts';
import { udfCall } from '../translate/udf-calls.ts';
import {
  decimalOf,
  type HalfRounding,
  MAX_FAST_PLACES,
  MAX_FAST_VALUE,
  NEAR_A_TIE,
  plainText,
  type Rounding,
  rescaled,
  roundDouble,
  toPrecision,
} from '../udfs/decimals.ts';
import { isNegative, withThousands } from '../udfs/java-format.ts';
import { drawsByRow, polarGaussian, xorShiftUniform } from '../udfs/random.ts';
import {
  asUdf,
  type FunctionTraits,
  inDuckDb,
  redefinable,
  type SqlFunction,
  scalar,
  type Translate,
  typed,
  UPPER_CASE_NAME,
} from './define.ts';

const MAX_PLACES = 400;

function ofDouble(names: string, template: string): SqlFunction {
  return scalar(names, 'double', inDuckDb('double', template), UPPER_CASE_NAME);
}

/** Gives NaN outside the function's domain, as Java does. DuckDB would raise an error. */
function within(domain: string, template: string): string {
  return `CASE WHEN NOT (${domain}) THEN ${NAN} ELSE ${template} END`;
}

const ofPositive = (template: string): string => `CASE WHEN $1 > 0 THEN ${template} END`;

function roundedDigits(value: TypedExpr, places: number, rounding: Rounding, type: SqlType): TypedExpr {
  const digits = decimalSizeOf(type);
  return udfCall(`round ${places} ${rounding}`, type, [value], (text: string) => {
    return toPrecision(rescaled(decimalOf(text), places, rounding), digits);
  });
}

function roundedDecimal(value: TypedExpr, places: number, rounding: Rounding): TypedExpr {
  const { precision, scale } = decimalSizeOf(value.type);
  const whole = precision - scale + 1;
  const kept = Math.min(scale, places);
  const type = places < 0 ? boundedDecimal(Math.max(whole, 1 - places), 0) : boundedDecimal(whole + kept, kept);
  return roundedDigits(value, places, rounding, type);
}

function placesOf(expr: TypedExpr): number {
  return Math.max(-MAX_PLACES, Math.min(MAX_PLACES, constantOf<number>(expr, 'the number of places')));
}

/** DuckDB takes the same shortcut as `roundDouble`, so only a value near a tie needs JavaScript. */
function roundedFloating(value: TypedExpr, places: number, rounding: HalfRounding): TypedExpr {
  const byDigits = (expr: TypedExpr): TypedExpr => {
    return udfCall(`round ${places} ${rounding}`, value.type, [expr], (x: number) => roundDouble(x, places, rounding));
  };
  const hasShortcut = value.type === 'double' && places >= 0 && places <= MAX_FAST_PLACES;
  if (!hasShortcut || value.constant !== undefined) return byDigits(value);
  const scaled = `($1 * 1e${places})`;
  const isClear = `abs(${scaled}) < ${MAX_FAST_VALUE} AND abs(${scaled} - round(${scaled})) < ${NEAR_A_TIE}e0`;
  const template = `CASE WHEN ${isClear} THEN round(${scaled}) / 1e${places} + 0e0
    WHEN $1 IS NOT NULL THEN ${byDigits(placeholder(value, 1)).sql} END`;
  return fromTemplate('double', template, value);
}

function round(rounding: HalfRounding): Translate {
  return ([value, placesTerm]) => {
    const { type } = value;
    const places = placesOf(placesTerm);
    if (isDecimal(type)) return roundedDecimal(value, places, rounding);
    if (isFloating(type)) return roundedFloating(value, places, rounding);
    return places >= 0 ? value : cast(roundedDigits(value, places, rounding, decimalType(MAX_PRECISION, 0)), type);
  };
}

/** The decimal that Spark casts a number to, where a function takes only decimals. */
export function decimalFor(type: SqlType): SqlType {
  if (type === 'float') return decimalType(14, 7);
  if (type === 'double') return decimalType(30, 15);
  return isDecimal(type) ? type : decimalType(decimalSizeOf(type).precision, 0);
}

function roundTowards(rounding: 'floor' | 'ceiling'): Translate {
  return ([value, places]) => {
    const { type } = value;
    if (places) {
      return roundedDecimal(cast(value, decimalFor(type)), placesOf(places), rounding);
    }
    if (isDecimal(type)) return decimalSizeOf(type).scale === 0 ? value : roundedDecimal(value, 0, rounding);
    if (!isFloating(type)) return cast(value, 'long');
    return typed('long', `CASE WHEN isnan($1) THEN 0 ELSE ${rounding}($1) END`, cast(value, 'double'));
  };
}

const ROUNDING_NAME: FunctionTraits = {
  displayName(displayNames, name) {
    const keepsSpelling = displayNames.length > 1 || name === 'ceiling';
    return `${keepsSpelling ? name : name.toUpperCase()}(${displayNames.join(', ')})`;
  },
};

function operation(names: string, symbol: Operation, isTry: boolean): SqlFunction {
  return scalar(names, 'any, any', ([a, b]) => arithmetic(symbol, a, b, isTry));
}

function pmod([dividend, divisor]: readonly TypedExpr[]): TypedExpr {
  const remainder = arithmetic('%', dividend, divisor);
  const [rest, by] = [placeholder(remainder, 1), placeholder(divisor, 2)];
  const wrapped = cast(arithmetic('%', arithmetic('+', rest, by), by), rest.type);
  const result = caseWhen([comparison('<', rest, literal(0, 'byte')), wrapped, rest]);
  return fromTemplate(result.type, result.sql, remainder, divisor);
}

function widthBucket(value: number, low: number, high: number, count: bigint): bigint | null {
  const isValid = count > 0n && count < 2n ** 63n - 1n && Number.isFinite(low) && Number.isFinite(high) && low !== high;
  if (!isValid || Number.isNaN(value)) return null;
  const [offset, width] = low < high ? [value - low, high - low] : [low - value, low - high];
  if (offset < 0) return 0n;
  if (low < high ? value >= high : value <= high) return count + 1n;
  return BigInt(Math.trunc((Number(count) * offset) / width)) + 1n;
}

/** The factorial of one more would not fit in a long. */
const MAX_FACTORIAL_INPUT = 20;

function factorial(n: number): bigint | null {
  if (n < 0 || n > MAX_FACTORIAL_INPUT) return null;
  return n === 0 ? 1n : BigInt(n) * (factorial(n - 1) as bigint);
}

function formatNumber(value: number | bigint | string, count: number): string | null {
  if (count < 0) return null;
  if (typeof value === 'number' && !Number.isFinite(value)) return String(value).replace('Infinity', '∞');
  const places = Math.min(count, MAX_PLACES);
  // A double with digits to lose is rounded as it is stored, not as it is printed.
  const isStored = typeof value === 'number' && decimalOf(value).scale > places;
  const digits = plainText(rescaled(decimalOf(isStored ? value.toFixed(100) : value), places, 'halfEven'));
  const sign = isNegative(value) ? '-' : '';
  return sign + withThousands(digits.replace('-', ''));
}

function randomFunction(generator: (seed: bigint) => () => number): Translate {
  return ([seedTerm], { name, rowNumber, defaultSeed }) => {
    const seed = seedTerm ? constantOf<bigint>(seedTerm, 'the seed') : defaultSeed();
    return udfCall(`${name} ${seed}`, 'double', [rowNumber()], drawsByRow(generator(seed)));
  };
}

const bitAt: Translate = (args) => {
  const bits = bitsOf(args[0].type);
  return udfCall('bit_get', 'byte', args, (whole: number | bigint, position: number) => {
    if (position < 0 || position >= bits) throw new DataError(`a number of ${bits} bits has no bit ${position}`);
    return Number((BigInt(whole) >> BigInt(position)) & 1n);
  });
};

const SIGN = 'CASE WHEN isnan($1) OR $1 = 0 THEN $1 ELSE sign($1) END';
const sign: Translate = ([x]) => typed('double', SIGN, cast(isInterval(x.type) ? asCount(x) : x, 'double'));
const LOGARITHM = 'CASE WHEN $1 > 0 AND $2 > 0 THEN ln($2) / ln($1) END';
/** Java has NaN where C has 1: for a base of 1 or -1 and an exponent that is not finite. */
const POWER = `CASE WHEN abs($1) = 1 AND NOT isfinite($2) THEN ${NAN} ELSE pow($1, $2) END`;

export const NUMBERS: readonly SqlFunction[] = [
  scalar('abs', 'amount', inDuckDb('same', 'abs($1)')),
  scalar('negative', 'amount', ([x]) => unarySign('-', x)),
  scalar('positive', 'amount', ([x]) => x, { displayName: ([x]) => `(+ ${x})` }),
  scalar('sign', 'amount', sign),
  scalar('signum', 'amount', sign, UPPER_CASE_NAME),
  scalar('round', 'number, int = 0', round('halfUp')),
  scalar('bround', 'number, int = 0', round('halfEven')),
  scalar(
    'rint',
    'double',
    asUdf('double', (x: number) => Math.sign(x) * Math.abs(roundDouble(x, 0, 'halfEven'))),
  ),
  scalar('floor', 'number, int?', roundTowards('floor'), ROUNDING_NAME),
  scalar('ceil ceiling', 'number, int?', roundTowards('ceiling'), ROUNDING_NAME),
  operation('mod', '%', false),
  scalar('pmod', 'any, any', pmod),
  operation('try_add', '+', true),
  operation('try_subtract', '-', true),
  operation('try_multiply', '*', true),
  operation('try_divide', '/', true),
  operation('try_mod', '%', true),
  ofDouble('sqrt', within('$1 >= 0', 'sqrt($1)')),
  ofDouble('cbrt', 'cbrt($1)'),
  scalar('pow', 'double, double', inDuckDb('double', POWER)),
  scalar('power', 'double, double', inDuckDb('double', POWER), UPPER_CASE_NAME),
  scalar('hypot', 'double, double', asUdf('double', Math.hypot), UPPER_CASE_NAME),
  ofDouble('exp', 'exp($1)'),
  scalar('expm1', 'double', asUdf('double', Math.expm1), UPPER_CASE_NAME),
  scalar('ln', 'double', inDuckDb('double', ofPositive('ln($1)'))),
  scalar('log', 'double, double?', (args) => typed('double', args[1] ? LOGARITHM : ofPositive('ln($1)'), ...args), {
    displayName: (displayNames) => `LOG(${displayNames.length > 1 ? '' : 'E(), '}${displayNames.join(', ')})`,
  }),
  ofDouble('log10', ofPositive('log10($1)')),
  ofDouble('log2', ofPositive('ln($1) / ln(2)')),
  scalar(
    'log1p',
    'double',
    asUdf('double', (x: number) => (x <= -1 ? null : Math.log1p(x))),
    UPPER_CASE_NAME,
  ),
  ...['sin', 'cos', 'tan'].map((name) => ofDouble(name, within('isfinite($1)', `${name}($1)`))),
  ofDouble('cot', within('isfinite($1)', '1 / tan($1)')),
  ofDouble('sec', within('isfinite($1)', '1 / cos($1)')),
  ofDouble('csc', within('isfinite($1)', '1 / sin($1)')),
  ...['asin', 'acos'].map((name) => ofDouble(name, within('abs($1) <= 1', `${name}($1)`))),
  scalar('atanh', 'double', asUdf('double', Math.atanh), UPPER_CASE_NAME),
  ofDouble('acosh', within('$1 >= 1', 'acosh($1)')),
  ...['atan', 'sinh', 'cosh', 'tanh', 'asinh', 'degrees', 'radians'].map((name) => ofDouble(name, `${name}($1)`)),
  scalar('atan2', 'double, double', inDuckDb('double', 'atan2($1 + 0, $2 + 0)'), UPPER_CASE_NAME),
  scalar('pi', '', () => literal(Math.PI, 'double'), UPPER_CASE_NAME),
  scalar('e', '', () => literal(Math.E, 'double'), UPPER_CASE_NAME),
  scalar('rand random', 'long?', randomFunction(xorShiftUniform)),
  scalar('randn', 'long?', randomFunction(polarGaussian)),
  scalar('monotonically_increasing_id', '', (_, { rowNumber }) => rowNumber()),
  scalar('factorial', 'int', asUdf('long', factorial)),
  scalar('width_bucket', 'double, double, double, long', asUdf('long', widthBucket)),
  scalar('format_number', 'number, whole', (args) =>
    udfCall('format_number', 'string', args, (x: number, count: number) => formatNumber(x, Number(count))),
  ),
  scalar('bit_count', 'whole', inDuckDb('int', 'bit_count(CAST($1 AS BIGINT))')),
  ...redefinable([scalar('bit_get getbit', 'whole, int', bitAt)]),
  scalar('shiftleft', 'whole, int', ([x, by]) => shift('<<', x, by)),
  scalar('shiftright', 'whole, int', ([x, by]) => shift('>>', x, by)),
  scalar('shiftrightunsigned', 'whole, int', ([x, by]) => shift('>>>', x, by)),
];
