import { arithmetic, type Operation } from '../translate/arithmetic.ts';
import { cast } from '../translate/casts.ts';
import { host } from '../translate/hosts.ts';
import { choice, comparison, shift, signed } from '../translate/operators.ts';
import { constantOf, literal, NAN, native, placeholder, type Term } from '../translate/terms.ts';
import {
  boundedDecimal,
  decimalType,
  digitsOf,
  isDecimal,
  isFloating,
  MOST_DIGITS,
  type SqlType,
} from '../translate/types.ts';
import {
  decimalOf,
  fitted,
  type HalfRounding,
  plainText,
  type Rounding,
  rescaled,
  roundDouble,
} from '../udfs/decimals.ts';
import { isNegative, withThousands } from '../udfs/java-format.ts';
import { normals, numberedDraws, uniforms } from '../udfs/random.ts';
import {
  IN_CAPITALS,
  inEngine,
  inHost,
  type SqlFunction,
  scalar,
  type Traits,
  type Translate,
  typed,
} from './define.ts';

const MOST_PLACES = 400;

function ofDouble(names: string, template: string): SqlFunction {
  return scalar(names, 'double', inEngine('double', template), IN_CAPITALS);
}

/** DuckDB refuses what Java answers with NaN. */
function within(domain: string, template: string): string {
  return `CASE WHEN NOT (${domain}) THEN ${NAN} ELSE ${template} END`;
}

const ofPositive = (template: string): string => `CASE WHEN $1 > 0 THEN ${template} END`;

function roundedDigits(value: Term, places: number, rounding: Rounding, type: SqlType): Term {
  const digits = digitsOf(type);
  return host(`round ${places} ${rounding}`, type, [value], (text: string) => {
    return fitted(rescaled(decimalOf(text), places, rounding), digits);
  });
}

function roundedDecimal(value: Term, places: number, rounding: Rounding): Term {
  const { precision, scale } = digitsOf(value.type);
  const whole = precision - scale + 1;
  const kept = Math.min(scale, places);
  const type = places < 0 ? boundedDecimal(Math.max(whole, 1 - places), 0) : boundedDecimal(whole + kept, kept);
  return roundedDigits(value, places, rounding, type);
}

function placesOf(term: Term): number {
  return Math.max(-MOST_PLACES, Math.min(MOST_PLACES, constantOf<number>(term, 'the number of places')));
}

function round(rounding: HalfRounding): Translate {
  return ([value, placesTerm], { name }) => {
    const { type } = value;
    const places = placesOf(placesTerm);
    if (isDecimal(type)) return roundedDecimal(value, places, rounding);
    if (isFloating(type)) {
      return host(`${name} ${places}`, type, [value], (x: number) => roundDouble(x, places, rounding));
    }
    return places >= 0 ? value : cast(roundedDigits(value, places, rounding, decimalType(MOST_DIGITS, 0)), type);
  };
}

/** The decimal that Spark casts a number to, where a function takes only decimals. */
function decimalFor(type: SqlType): SqlType {
  if (type === 'float') return decimalType(14, 7);
  if (type === 'double') return decimalType(30, 15);
  return isDecimal(type) ? type : decimalType(digitsOf(type).precision, 0);
}

function roundTowards(rounding: 'floor' | 'ceiling'): Translate {
  return ([value, places]) => {
    const { type } = value;
    if (places) {
      return roundedDecimal(cast(value, decimalFor(type)), placesOf(places), rounding);
    }
    if (isDecimal(type)) return digitsOf(type).scale === 0 ? value : roundedDecimal(value, 0, rounding);
    if (!isFloating(type)) return cast(value, 'long');
    return typed('long', `CASE WHEN isnan($1) THEN 0 ELSE ${rounding}($1) END`, cast(value, 'double'));
  };
}

const ROUNDING_TITLE: Traits = {
  title(titles, name) {
    const keepsSpelling = titles.length > 1 || name === 'ceiling';
    return `${keepsSpelling ? name : name.toUpperCase()}(${titles.join(', ')})`;
  },
};

function operation(names: string, symbol: Operation, lenient: boolean): SqlFunction {
  return scalar(names, 'any, any', ([a, b]) => arithmetic(symbol, a, b, lenient));
}

function positiveRemainder([dividend, divisor]: readonly Term[]): Term {
  const remainder = arithmetic('%', dividend, divisor);
  const [rest, by] = [placeholder(remainder, 1), placeholder(divisor, 2)];
  const wrapped = cast(arithmetic('%', arithmetic('+', rest, by), by), rest.type);
  const result = choice([comparison('<', rest, literal(0, 'byte')), wrapped, rest]);
  return native(result.type, result.sql, remainder, divisor);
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
const LARGEST_FACTOR = 20;

function factorial(n: number): bigint | null {
  if (n < 0 || n > LARGEST_FACTOR) return null;
  return n === 0 ? 1n : BigInt(n) * (factorial(n - 1) as bigint);
}

function groupedDigits(value: number | bigint | string, count: number): string | null {
  if (count < 0) return null;
  if (typeof value === 'number' && !Number.isFinite(value)) return String(value).replace('Infinity', '∞');
  const places = Math.min(count, MOST_PLACES);
  // A double with digits to lose is rounded as it is stored, not as it is printed.
  const isStored = typeof value === 'number' && decimalOf(value).scale > places;
  const digits = plainText(rescaled(decimalOf(isStored ? value.toFixed(100) : value), places, 'halfEven'));
  const sign = isNegative(value) ? '-' : '';
  return sign + withThousands(digits.replace('-', ''));
}

function drawing(generator: (seed: bigint) => () => number): Translate {
  return ([seedTerm], { name, rowNumber, ownSeed }) => {
    const seed = seedTerm ? constantOf<bigint>(seedTerm, 'the seed') : ownSeed();
    return host(`${name} ${seed}`, 'double', [rowNumber()], numberedDraws(generator(seed)));
  };
}

const SIGN = 'CASE WHEN isnan($1) OR $1 = 0 THEN $1 ELSE sign($1) END';
const LOGARITHM = 'CASE WHEN $1 > 0 AND $2 > 0 THEN ln($2) / ln($1) END';
/** Java has NaN where C has 1: for a base of 1 or -1 and an exponent that is not finite. */
const POWER = `CASE WHEN abs($1) = 1 AND NOT isfinite($2) THEN ${NAN} ELSE pow($1, $2) END`;

export const NUMBERS: readonly SqlFunction[] = [
  scalar('abs', 'number', inEngine('same', 'abs($1)')),
  scalar('negative', 'number', ([x]) => signed('-', x)),
  scalar('positive', 'number', ([x]) => x, { title: ([x]) => `(+ ${x})` }),
  scalar('sign', 'double', inEngine('double', SIGN)),
  ofDouble('signum', SIGN),
  scalar('round', 'number, int = 0', round('halfUp')),
  scalar('bround', 'number, int = 0', round('halfEven')),
  scalar(
    'rint',
    'double',
    inHost('double', (x: number) => Math.sign(x) * Math.abs(roundDouble(x, 0, 'halfEven'))),
  ),
  scalar('floor', 'number, int?', roundTowards('floor'), ROUNDING_TITLE),
  scalar('ceil ceiling', 'number, int?', roundTowards('ceiling'), ROUNDING_TITLE),
  operation('mod', '%', false),
  scalar('pmod', 'any, any', positiveRemainder),
  operation('try_add', '+', true),
  operation('try_subtract', '-', true),
  operation('try_multiply', '*', true),
  operation('try_divide', '/', true),
  operation('try_mod', '%', true),
  ofDouble('sqrt', within('$1 >= 0', 'sqrt($1)')),
  ofDouble('cbrt', 'cbrt($1)'),
  scalar('pow', 'double, double', inEngine('double', POWER)),
  scalar('power', 'double, double', inEngine('double', POWER), IN_CAPITALS),
  scalar('hypot', 'double, double', inHost('double', Math.hypot), IN_CAPITALS),
  ofDouble('exp', 'exp($1)'),
  scalar('expm1', 'double', inHost('double', Math.expm1), IN_CAPITALS),
  scalar('ln', 'double', inEngine('double', ofPositive('ln($1)'))),
  scalar('log', 'double, double?', (args) => typed('double', args[1] ? LOGARITHM : ofPositive('ln($1)'), ...args), {
    title: (titles) => `LOG(${titles.length > 1 ? '' : 'E(), '}${titles.join(', ')})`,
  }),
  ofDouble('log10', ofPositive('log10($1)')),
  ofDouble('log2', ofPositive('ln($1) / ln(2)')),
  scalar(
    'log1p',
    'double',
    inHost('double', (x: number) => (x <= -1 ? null : Math.log1p(x))),
    IN_CAPITALS,
  ),
  ...['sin', 'cos', 'tan'].map((name) => ofDouble(name, within('isfinite($1)', `${name}($1)`))),
  ofDouble('cot', within('isfinite($1)', '1 / tan($1)')),
  ofDouble('sec', within('isfinite($1)', '1 / cos($1)')),
  ofDouble('csc', within('isfinite($1)', '1 / sin($1)')),
  ...['asin', 'acos'].map((name) => ofDouble(name, within('abs($1) <= 1', `${name}($1)`))),
  scalar('atanh', 'double', inHost('double', Math.atanh), IN_CAPITALS),
  ofDouble('acosh', within('$1 >= 1', 'acosh($1)')),
  ...['atan', 'sinh', 'cosh', 'tanh', 'asinh', 'degrees', 'radians'].map((name) => ofDouble(name, `${name}($1)`)),
  scalar('atan2', 'double, double', inEngine('double', 'atan2($1 + 0, $2 + 0)'), IN_CAPITALS),
  scalar('pi', '', () => literal(Math.PI, 'double'), IN_CAPITALS),
  scalar('e', '', () => literal(Math.E, 'double'), IN_CAPITALS),
  scalar('rand random', 'long?', drawing(uniforms)),
  scalar('randn', 'long?', drawing(normals)),
  scalar('monotonically_increasing_id', '', (_, { rowNumber }) => rowNumber()),
  scalar('factorial', 'int', inHost('long', factorial)),
  scalar('width_bucket', 'double, double, double, long', inHost('long', widthBucket)),
  scalar('format_number', 'number, whole', (args) =>
    host('format_number', 'string', args, (x: number, count: number) => groupedDigits(x, Number(count))),
  ),
  scalar('bit_count', 'whole', inEngine('int', 'bit_count(CAST($1 AS BIGINT))')),
  scalar('shiftleft', 'whole, int', ([x, by]) => shift('<<', x, by)),
  scalar('shiftright', 'whole, int', ([x, by]) => shift('>>', x, by)),
  scalar('shiftrightunsigned', 'whole, int', ([x, by]) => shift('>>>', x, by)),
];
