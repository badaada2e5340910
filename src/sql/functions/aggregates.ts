// Spark's aggregate functions, each translated into one or more of DuckDB's.
import { pow } from '../../math/pow.ts';
import { AnalysisError } from '../errors.ts';
import { scaleInterval } from '../translate/arithmetic.ts';
import { cast, sortable } from '../translate/casts.ts';
import { constantOf, fromTemplate, literal, NAN, sqlList, type TypedExpr } from '../translate/typed-expr.ts';
import {
  arrayType,
  boundedDecimal,
  decimalSizeOf,
  duckDbType,
  isArray,
  isDecimal,
  isIntegral,
  isInterval,
  type SqlType,
} from '../translate/types.ts';
import { udfCall } from '../translate/udf-calls.ts';
import { DECIMAL_OPERATIONS, decimalOf, toPrecision } from '../udfs/decimals.ts';
import {
  aggregate,
  type CallAggregate,
  displayedAs,
  type FunctionTraits,
  redefinable,
  type SqlFunction,
  type TranslateAggregate,
  typed,
} from './define.ts';

const allOf = (args: readonly TypedExpr[], test: string): string =>
  args.map(({ sql }) => `${test}(${sql})`).join(' AND ');
const allNotNull = (args: readonly TypedExpr[]): string => args.map(({ sql }) => `${sql} IS NOT NULL`).join(' AND ');

const count: TranslateAggregate = (args, callAggregate) => {
  if (args.length === 1) return callAggregate('long', 'count', args);
  return callAggregate('long', 'count', [{ type: 'json', sql: `row(${sqlList(args)})` }], { where: allNotNull(args) });
};

function sum(value: TypedExpr, callAggregate: CallAggregate, isTry = false): TypedExpr {
  const narrowed = (type: SqlType, total: TypedExpr): TypedExpr =>
    fromTemplate(type, `${isTry ? 'TRY_CAST' : 'CAST'}($1 AS ${duckDbType(type)})`, total);
  if (isInterval(value.type)) return narrowed(value.type, callAggregate(value.type, 'sum', [value]));
  if (isIntegral(value.type)) return narrowed('long', callAggregate('long', 'sum', [value]));
  if (!isDecimal(value.type)) return callAggregate('double', 'sum', [cast(value, 'double')]);
  const { precision, scale } = decimalSizeOf(value.type);
  return narrowed(boundedDecimal(precision + 10, scale), callAggregate(value.type, 'sum', [value]));
}

const average: TranslateAggregate = ([value], callAggregate, { name }) => {
  if (isInterval(value.type)) {
    const total = sum(value, callAggregate, name === 'try_avg');
    return scaleInterval(total, '/', callAggregate('long', 'count', [value]), true) as TypedExpr;
  }
  if (isIntegral(value.type) && value.type !== 'long') {
    // A sum of ints as doubles is exact too, but DuckDB must then add them on one thread.
    const [total, size] = ['sum', 'count'].map((part) => callAggregate('long', part, [value]));
    return fromTemplate('double', 'CAST($1 AS DOUBLE) / $2', total, size);
  }
  if (!isDecimal(value.type)) return callAggregate('double', 'avg', [cast(value, 'double')]);
  const { precision, scale } = decimalSizeOf(value.type);
  const type = boundedDecimal(precision + 4, scale + 4);
  const digits = decimalSizeOf(type);
  return udfCall(
    'average',
    type,
    [sum(value, callAggregate), callAggregate('long', 'count', [value])],
    (total: string, size: bigint) => {
      return toPrecision(DECIMAL_OPERATIONS['/'](decimalOf(total), decimalOf(size), digits.scale), digits);
    },
  );
};

/** DuckDB fails on a variance that is not finite, where Spark gives NaN. Fewer than `least` rows give null. */
function varianceOrCovariance(
  args: readonly TypedExpr[],
  callAggregate: CallAggregate,
  name: string,
  least: number,
): TypedExpr {
  const allFinite = allOf(args, 'isfinite');
  const known = callAggregate('long', 'count', [args[0]], { where: allNotNull(args) });
  const finite = callAggregate('long', 'count', [args[0]], { where: allFinite });
  const result = callAggregate('double', name, args, { where: allFinite });
  return fromTemplate(
    'double',
    `CASE WHEN $1 < ${least} THEN NULL WHEN $2 < $1 THEN ${NAN} ELSE $3 END`,
    known,
    finite,
    result,
  );
}

function varianceFunction(names: string, signature: string, least: number): SqlFunction {
  const refusesDistinct = signature.includes(',');
  return aggregate(
    names,
    signature,
    (args, callAggregate) => varianceOrCovariance(args, callAggregate, names.split(' ')[0], least),
    {
      refusesDistinct,
    },
  );
}

const correlation: TranslateAggregate = (args, callAggregate) => {
  const deviations = args.map((arg) =>
    callAggregate('double', 'stddev_pop', [arg], { where: allOf(args, 'isfinite') }),
  );
  const template = 'CASE WHEN isnan($1) THEN $1 WHEN $2 * $3 <> 0 THEN $1 / ($2 * $3) END';
  const [ofSample, ofAll] = ['covar_samp', 'covar_pop'].map((name) =>
    varianceOrCovariance(args, callAggregate, name, 2),
  );
  const covariance = fromTemplate('double', 'CASE WHEN $1 IS NOT NULL THEN $2 END', ofSample, ofAll);
  return fromTemplate('double', template, covariance, ...deviations);
};

/** DuckDB's skewness and kurtosis add up raw powers, which loses every digit when the mean is large. */
function standardizedMoment(values: readonly number[], power: number): number | null {
  const mean = values.reduce((total, value) => total + (value - values[0]), 0) / values.length + values[0];
  const moment = (order: number): number =>
    values.reduce((total, value) => total + pow(value - mean, order), 0) / values.length;
  return moment(2) === 0 ? null : moment(power) / pow(moment(2), power / 2);
}

/** Skewness or excess kurtosis: a standardized moment, minus its value for a normal distribution. */
function momentFunction(name: string, power: number, ofNormal: number): SqlFunction {
  const translate: TranslateAggregate = (args, callAggregate) => {
    const values = callAggregate('array<double>', 'list', args, { where: allNotNull(args) });
    return fromTemplate(
      'double',
      `$1 - ${ofNormal}`,
      udfCall(name, 'double', [values], (all: number[]) => standardizedMoment(all, power)),
    );
  };
  return aggregate(name, 'double', translate, { refusesWindow: true });
}

/** Takes one percentage or an array of them. `quantile` translates a single one. */
function percentiles(shares: TypedExpr, quantile: (share: TypedExpr) => TypedExpr): TypedExpr {
  const given = (isArray(shares.type) ? (shares.items ?? []) : [shares]).map((share) => cast(share, 'double'));
  const isShare = ({ constant }: TypedExpr): boolean => typeof constant === 'number' && constant >= 0 && constant <= 1;
  if (given.length === 0 || !given.every(isShare)) {
    throw new AnalysisError('a percentage must be a literal from 0 to 1');
  }
  const values = given.map(quantile);
  if (!isArray(shares.type)) return values[0];
  return fromTemplate(arrayType(values[0].type), `CASE WHEN $1 IS NOT NULL THEN [${sqlList(values)}] END`, values[0]);
}

const percentile: TranslateAggregate = ([value, shares], callAggregate) => {
  return percentiles(shares, (share) => callAggregate('double', 'quantile_cont', [value, share]));
};

/** The value whose rank is the share of the count, rounded up. DuckDB's own rounds 0.07 * 100 another way. */
const discretePercentile: TranslateAggregate = ([value, shares], callAggregate, { isWindow }) => {
  if (isWindow) return percentiles(shares, (share) => callAggregate(value.type, 'quantile_disc', [value, share]));
  const all = callAggregate(arrayType(value.type), 'list', [value], { where: allNotNull([value]) });
  const template = 'list_sort($1)[greatest(CAST(ceil($2 * len($1)) AS BIGINT), 1)]';
  return percentiles(shares, (share) => fromTemplate(value.type, template, all, share));
};

function firstOrLast(names: string): SqlFunction {
  const translate: TranslateAggregate = ([value, skips], callAggregate, call) => {
    const ignoreNulls = call.ignoreNulls || (skips && constantOf<boolean>(skips, 'ignoreNulls'));
    return callAggregate(value.type, names.split(' ')[0], [value], { inOrder: true, ignoreNulls });
  };
  return aggregate(names, 'any, boolean?', translate, {
    skipsNulls: true,
    displayName: ([value], name) => `${name}(${value})`,
  });
}

function collect(isSet: boolean): TranslateAggregate {
  return (args, callAggregate) => {
    const type = arrayType(args[0].type);
    const list = callAggregate(type, 'list', args, { inOrder: !isSet, distinct: isSet, where: allNotNull(args) });
    const items = fromTemplate(
      type,
      `coalesce(${isSet ? 'list_sort($1)' : '$1'}, CAST([] AS ${duckDbType(type)}))`,
      list,
    );
    // `size(collect_set(x) OVER w)` is how Spark's users count distinct values in a window.
    return { ...items, size: callAggregate('long', 'count', args, { distinct: isSet }) };
  };
}

/** `min_by` and `max_by`. Of rows that tie, the last wins. */
const minOrMaxBy: TranslateAggregate = ([value, key], callAggregate, { name, rowOrder }) => {
  const direction = name.startsWith('max') ? 'ASC' : 'DESC';
  const sortKey = fromTemplate('binary', `create_sort_key($1, '${direction} NULLS LAST', ${rowOrder})`, sortable(key));
  return callAggregate(value.type, 'arg_max_null', [value, sortKey], { where: allNotNull([key]) });
};

const minOrMax: TranslateAggregate = ([value], callAggregate, { name }) => {
  const key = sortable(value);
  return key === value
    ? callAggregate(value.type, name, [value])
    : callAggregate(value.type, `arg_${name}`, [value, key]);
};

/** A line of least squares through the pairs (x, y), which are given as y and then x. */
const regression: TranslateAggregate = (args, callAggregate, { name }) => {
  const where = allNotNull(args);
  const [meanY, meanX] = args.map((arg) => callAggregate('double', 'avg', [arg], { where }));
  const knownX = fromTemplate('double', 'CASE WHEN $1 IS NOT NULL THEN $2 END', ...args);
  const slope = fromTemplate(
    'double',
    '$1 / nullif($2, 0)',
    varianceOrCovariance(args, callAggregate, 'covar_pop', 1),
    varianceOrCovariance([knownX], callAggregate, 'var_pop', 1),
  );
  return name === 'regr_slope' ? slope : fromTemplate('double', '$1 - $2 * $3', meanY, slope, meanX);
};

/** Each of two values where the other is not null. */
function wherePaired(args: readonly TypedExpr[]): TypedExpr[] {
  return args.map((arg, at) => fromTemplate(arg.type, 'CASE WHEN $2 IS NOT NULL THEN $1 END', arg, args[1 - at]));
}

const regressionMean: TranslateAggregate = (args, callAggregate, context) => {
  return average([wherePaired(args)[context.name === 'regr_avgy' ? 0 : 1]], callAggregate, context);
};

const regressionSums: TranslateAggregate = (args, callAggregate, { name }) => {
  const [ofY, ofX] = wherePaired(args).map((arg) => varianceOrCovariance([arg], callAggregate, 'var_pop', 1));
  const ofBoth = varianceOrCovariance(args, callAggregate, 'covar_pop', 1);
  if (name === 'regr_r2') {
    return fromTemplate(
      'double',
      'CASE WHEN $1 = 0 THEN NULL WHEN $2 = 0 THEN 1 ELSE $3 * $3 / ($1 * $2) END',
      ofX,
      ofY,
      ofBoth,
    );
  }
  const pairs = callAggregate('long', 'count', [args[0]], { where: allNotNull(args) });
  return fromTemplate('double', '$1 * $2', { regr_sxx: ofX, regr_syy: ofY }[name] ?? ofBoth, pairs);
};

const listAgg: TranslateAggregate = ([text, separator], callAggregate) => {
  if (separator.constant === undefined) throw new AnalysisError('the separator must be a literal');
  return callAggregate('string', 'string_agg', [text, literal(separator.constant ?? '', 'string')], { inOrder: true });
};

/** An aggregate that DuckDB has with the same meaning, under the first of `names`. */
function builtInAggregate(names: string, signature: string): SqlFunction {
  return aggregate(names, signature, (args, callAggregate) => callAggregate(args[0].type, names.split(' ')[0], args));
}

const WITHIN_GROUP: FunctionTraits = {
  displayName: ([value, share], name) => `${name}(${share}) WITHIN GROUP (ORDER BY ${value})`,
};

export const AGGREGATES: readonly SqlFunction[] = [
  aggregate('count', 'any, any...', count),
  aggregate('count_if', 'boolean', (args, callAggregate) =>
    callAggregate('long', 'count', args, { where: args[0].sql }),
  ),
  aggregate('approx_count_distinct', 'value, double?', ([value], callAggregate) =>
    callAggregate('long', 'count', [value], { distinct: true }),
  ),
  aggregate('sum', 'amount', ([value], callAggregate) => sum(value, callAggregate)),
  aggregate('try_sum', 'amount', ([value], callAggregate) => sum(value, callAggregate, true)),
  aggregate('avg mean try_avg', 'amount', average),
  aggregate('min max', 'value', minOrMax),
  aggregate('min_by max_by', 'any, value', minOrMaxBy),
  firstOrLast('first first_value any_value'),
  firstOrLast('last last_value'),
  builtInAggregate('bool_and every', 'boolean'),
  builtInAggregate('bool_or any some', 'boolean'),
  ...['bit_and', 'bit_or', 'bit_xor'].map((name) => builtInAggregate(name, 'whole')),
  varianceFunction('stddev_samp stddev std', 'double', 2),
  varianceFunction('stddev_pop', 'double', 1),
  varianceFunction('var_samp variance', 'double', 2),
  varianceFunction('var_pop', 'double', 1),
  varianceFunction('covar_samp', 'double, double', 2),
  varianceFunction('covar_pop', 'double, double', 1),
  aggregate('corr', 'double, double', correlation, { refusesDistinct: true }),
  aggregate('regr_slope regr_intercept', 'double, double', regression, { refusesDistinct: true }),
  ...redefinable([
    aggregate('regr_avgx regr_avgy', 'number, number', regressionMean, { refusesDistinct: true }),
    aggregate('regr_sxx regr_syy regr_sxy regr_r2', 'double, double', regressionSums, { refusesDistinct: true }),
  ]),
  aggregate('regr_count', 'double, double', count),
  momentFunction('skewness', 3, 0),
  momentFunction('kurtosis', 4, 3),
  builtInAggregate('median', 'double'),
  aggregate('percentile', 'double, any', percentile, {
    displayName: (displayNames) => `percentile(${displayNames.join(', ')}, 1)`,
  }),
  aggregate('percentile_approx approx_percentile', 'ordered, any, int = 10000', discretePercentile),
  aggregate('percentile_cont', 'double, double', percentile, WITHIN_GROUP),
  aggregate('percentile_disc', 'double, double', discretePercentile, WITHIN_GROUP),
  builtInAggregate('mode', 'value'),
  aggregate('collect_list array_agg', 'any', collect(false), displayedAs('collect_list')),
  aggregate('listagg string_agg', 'string, string = NULL', listAgg),
  aggregate('collect_set', 'value', collect(true)),
  aggregate('grouping_id', 'value...', (args, callAggregate) => callAggregate('long', 'GROUPING', args), {
    refusesWindow: true,
  }),
  aggregate(
    'grouping',
    'value',
    (args, callAggregate) => typed('byte', '$1', callAggregate('long', 'GROUPING', args)),
    {
      refusesWindow: true,
    },
  ),
];
