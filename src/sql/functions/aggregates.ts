import { pow } from '../../math/pow.ts';
import { Refusal } from '../problems.ts';
import { cast, sortable } from '../translate/casts.ts';
import { host } from '../translate/hosts.ts';
import { constantOf, literal, NAN, native, sqlList, type Term } from '../translate/terms.ts';
import {
  arrayType,
  boundedDecimal,
  digitsOf,
  engineType,
  isArray,
  isDecimal,
  isWhole,
  type SqlType,
} from '../translate/types.ts';
import { DECIMAL_OPERATIONS, decimalOf, fitted } from '../udfs/decimals.ts';
import {
  aggregate,
  type OverRows,
  type SqlFunction,
  type Traits,
  type TranslateOverRows,
  titledAs,
  typed,
} from './define.ts';

const allOf = (args: readonly Term[], test: string): string => args.map(({ sql }) => `${test}(${sql})`).join(' AND ');
const allKnown = (args: readonly Term[]): string => args.map(({ sql }) => `${sql} IS NOT NULL`).join(' AND ');

const count: TranslateOverRows = (args, rows) => {
  if (args.length === 1) return rows('long', 'count', args);
  return rows('long', 'count', [{ type: 'json', sql: `row(${sqlList(args)})` }], { where: allKnown(args) });
};

function sum(value: Term, rows: OverRows, lenient = false): Term {
  const narrowed = (type: SqlType, total: Term): Term =>
    native(type, `${lenient ? 'TRY_CAST' : 'CAST'}($1 AS ${engineType(type)})`, total);
  if (isWhole(value.type)) return narrowed('long', rows('long', 'sum', [value]));
  if (!isDecimal(value.type)) return rows('double', 'sum', [cast(value, 'double')]);
  const { precision, scale } = digitsOf(value.type);
  return narrowed(boundedDecimal(precision + 10, scale), rows(value.type, 'sum', [value]));
}

const average: TranslateOverRows = ([value], rows) => {
  if (!isDecimal(value.type)) return rows('double', 'avg', [cast(value, 'double')]);
  const { precision, scale } = digitsOf(value.type);
  const type = boundedDecimal(precision + 4, scale + 4);
  const digits = digitsOf(type);
  return host('average', type, [sum(value, rows), rows('long', 'count', [value])], (total: string, size: bigint) => {
    return fitted(DECIMAL_OPERATIONS['/'](decimalOf(total), decimalOf(size), digits.scale), digits);
  });
};

/** DuckDB refuses a spread that is not finite, where Spark gives NaN. `least` rows are needed for any answer. */
function spread(args: readonly Term[], rows: OverRows, name: string, least: number): Term {
  const allFinite = allOf(args, 'isfinite');
  const known = rows('long', 'count', [args[0]], { where: allKnown(args) });
  const finite = rows('long', 'count', [args[0]], { where: allFinite });
  const result = rows('double', name, args, { where: allFinite });
  return native(
    'double',
    `CASE WHEN $1 < ${least} THEN NULL WHEN $2 < $1 THEN ${NAN} ELSE $3 END`,
    known,
    finite,
    result,
  );
}

function spreading(names: string, signature: string, least: number): SqlFunction {
  const refusesDistinct = signature.includes(',');
  return aggregate(names, signature, (args, rows) => spread(args, rows, names.split(' ')[0], least), {
    refusesDistinct,
  });
}

const correlation: TranslateOverRows = (args, rows) => {
  const deviations = args.map((arg) => rows('double', 'stddev_pop', [arg], { where: allOf(args, 'isfinite') }));
  const template = 'CASE WHEN isnan($1) THEN $1 WHEN $2 * $3 <> 0 THEN $1 / ($2 * $3) END';
  const [ofSample, ofAll] = ['covar_samp', 'covar_pop'].map((name) => spread(args, rows, name, 2));
  const covariance = native('double', 'CASE WHEN $1 IS NOT NULL THEN $2 END', ofSample, ofAll);
  return native('double', template, covariance, ...deviations);
};

/** DuckDB's skewness and kurtosis add up raw powers, which loses every digit when the mean is large. */
function standardMoment(values: readonly number[], power: number): number | null {
  const mean = values.reduce((total, value) => total + (value - values[0]), 0) / values.length + values[0];
  const moment = (order: number): number =>
    values.reduce((total, value) => total + pow(value - mean, order), 0) / values.length;
  return moment(2) === 0 ? null : moment(power) / pow(moment(2), power / 2);
}

/** A standard moment, less its value for a normal distribution. */
function shape(name: string, power: number, ofNormal: number): SqlFunction {
  const translate: TranslateOverRows = (args, rows) => {
    const values = rows('array<double>', 'list', args, { where: allKnown(args) });
    return native(
      'double',
      `$1 - ${ofNormal}`,
      host(name, 'double', [values], (all: number[]) => standardMoment(all, power)),
    );
  };
  return aggregate(name, 'double', translate, { groupsOnly: true });
}

/** `quantile` gives the value at one share of the rows. */
function percentiles(shares: Term, quantile: (share: Term) => Term): Term {
  const given = (isArray(shares.type) ? (shares.items ?? []) : [shares]).map((share) => cast(share, 'double'));
  const isShare = ({ constant }: Term): boolean => typeof constant === 'number' && constant >= 0 && constant <= 1;
  if (given.length === 0 || !given.every(isShare)) {
    throw new Refusal('a percentage must be a literal from 0 to 1');
  }
  const values = given.map(quantile);
  if (!isArray(shares.type)) return values[0];
  return native(arrayType(values[0].type), `CASE WHEN $1 IS NOT NULL THEN [${sqlList(values)}] END`, values[0]);
}

const percentile: TranslateOverRows = ([value, shares], rows) => {
  return percentiles(shares, (share) => rows('double', 'quantile_cont', [value, share]));
};

/** The value whose rank is the share of the count, rounded up. DuckDB's own rounds 0.07 * 100 another way. */
const rankedValue: TranslateOverRows = ([value, shares], rows, { isWindow }) => {
  if (isWindow) return percentiles(shares, (share) => rows(value.type, 'quantile_disc', [value, share]));
  const all = rows(arrayType(value.type), 'list', [value], { where: allKnown([value]) });
  const template = 'list_sort($1)[greatest(CAST(ceil($2 * len($1)) AS BIGINT), 1)]';
  return percentiles(shares, (share) => native(value.type, template, all, share));
};

function firstOrLast(names: string): SqlFunction {
  const translate: TranslateOverRows = ([value, skips], rows, call) => {
    const ignoreNulls = call.ignoreNulls || (skips && constantOf<boolean>(skips, 'ignoreNulls'));
    return rows(value.type, names.split(' ')[0], [value], { inOrder: true, ignoreNulls });
  };
  return aggregate(names, 'any, boolean?', translate, {
    skipsNulls: true,
    title: ([value], name) => `${name}(${value})`,
  });
}

function collecting(isSet: boolean): TranslateOverRows {
  return (args, rows) => {
    const type = arrayType(args[0].type);
    const list = rows(type, 'list', args, { inOrder: !isSet, distinct: isSet, where: allKnown(args) });
    const items = native(type, `coalesce(${isSet ? 'list_sort($1)' : '$1'}, CAST([] AS ${engineType(type)}))`, list);
    // `size(collect_set(x) OVER w)` is how Spark's users count distinct values in a window.
    return { ...items, size: rows('long', 'count', args, { distinct: isSet }) };
  };
}

/** Of rows that tie, the last wins. */
const atExtreme: TranslateOverRows = ([value, key], rows, { name, rowOrder }) => {
  const direction = name.startsWith('max') ? 'ASC' : 'DESC';
  const sortKey = native('binary', `create_sort_key($1, '${direction} NULLS LAST', ${rowOrder})`, sortable(key));
  return rows(value.type, 'arg_max_null', [value, sortKey], { where: allKnown([key]) });
};

const extreme: TranslateOverRows = ([value], rows, { name }) => {
  const key = sortable(value);
  return key === value ? rows(value.type, name, [value]) : rows(value.type, `arg_${name}`, [value, key]);
};

/** A line of least squares through the pairs (x, y), which are given as y and then x. */
const regression: TranslateOverRows = (args, rows, { name }) => {
  const where = allKnown(args);
  const [meanY, meanX] = args.map((arg) => rows('double', 'avg', [arg], { where }));
  const knownX = native('double', 'CASE WHEN $1 IS NOT NULL THEN $2 END', ...args);
  const slope = native(
    'double',
    '$1 / nullif($2, 0)',
    spread(args, rows, 'covar_pop', 1),
    spread([knownX], rows, 'var_pop', 1),
  );
  return name === 'regr_slope' ? slope : native('double', '$1 - $2 * $3', meanY, slope, meanX);
};

const joining: TranslateOverRows = ([text, separator], rows) => {
  if (separator.constant === undefined) throw new Refusal('the separator must be a literal');
  return rows('string', 'string_agg', [text, literal(separator.constant ?? '', 'string')], { inOrder: true });
};

/** DuckDB has it under the first of the names. */
function direct(names: string, signature: string): SqlFunction {
  return aggregate(names, signature, (args, rows) => rows(args[0].type, names.split(' ')[0], args));
}

const WITHIN_GROUP: Traits = { title: ([value, share], name) => `${name}(${share}) WITHIN GROUP (ORDER BY ${value})` };

export const AGGREGATES: readonly SqlFunction[] = [
  aggregate('count', 'any, any...', count),
  aggregate('count_if', 'boolean', (args, rows) => rows('long', 'count', args, { where: args[0].sql })),
  aggregate('approx_count_distinct', 'value, double?', ([value], rows) =>
    rows('long', 'count', [value], { distinct: true }),
  ),
  aggregate('sum', 'number', ([value], rows) => sum(value, rows)),
  aggregate('try_sum', 'number', ([value], rows) => sum(value, rows, true)),
  aggregate('avg mean try_avg', 'number', average),
  aggregate('min max', 'value', extreme),
  aggregate('min_by max_by', 'any, value', atExtreme),
  firstOrLast('first first_value any_value'),
  firstOrLast('last last_value'),
  direct('bool_and every', 'boolean'),
  direct('bool_or any some', 'boolean'),
  ...['bit_and', 'bit_or', 'bit_xor'].map((name) => direct(name, 'whole')),
  spreading('stddev_samp stddev std', 'double', 2),
  spreading('stddev_pop', 'double', 1),
  spreading('var_samp variance', 'double', 2),
  spreading('var_pop', 'double', 1),
  spreading('covar_samp', 'double, double', 2),
  spreading('covar_pop', 'double, double', 1),
  aggregate('corr', 'double, double', correlation, { refusesDistinct: true }),
  aggregate('regr_slope regr_intercept', 'double, double', regression, { refusesDistinct: true }),
  aggregate('regr_count', 'double, double', count),
  shape('skewness', 3, 0),
  shape('kurtosis', 4, 3),
  direct('median', 'double'),
  aggregate('percentile', 'double, any', percentile, { title: (titles) => `percentile(${titles.join(', ')}, 1)` }),
  aggregate('percentile_approx approx_percentile', 'number, any, int = 10000', rankedValue),
  aggregate('percentile_cont', 'double, double', percentile, WITHIN_GROUP),
  aggregate('percentile_disc', 'double, double', rankedValue, WITHIN_GROUP),
  direct('mode', 'value'),
  aggregate('collect_list array_agg', 'any', collecting(false), titledAs('collect_list')),
  aggregate('listagg string_agg', 'string, string = NULL', joining),
  aggregate('collect_set', 'value', collecting(true)),
  aggregate('grouping_id', 'value...', (args, rows) => rows('long', 'GROUPING', args), { groupsOnly: true }),
  aggregate('grouping', 'value', (args, rows) => typed('byte', '$1', rows('long', 'GROUPING', args)), {
    groupsOnly: true,
  }),
];
