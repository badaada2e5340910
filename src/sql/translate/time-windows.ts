// `window(time, duration, slide, offset)`, which repeats each row for every window that its time falls in.
import { quote } from '../../errors.ts';
import { AnalysisError } from '../errors.ts';
import type { Call, Expression } from '../syntax/ast.ts';
import { partsOfDuration } from '../syntax/parse-interval.ts';
import { cast } from './casts.ts';
import { intervalLiteral } from './literals.ts';
import { constantOf, fromTemplate, type TypedExpr } from './typed-expr.ts';
import { arrayType, isIntegral, isTime, isYearMonth, type SqlType, typeName } from './types.ts';

export const WINDOW_TYPE: SqlType = 'struct<start:timestamp,end:timestamp>';

const MAX_WINDOWS_PER_ROW = 100_000n;

function operandsOf(expression: Expression): readonly Expression[] {
  if (expression.kind === 'cast') return [expression.operand];
  if (expression.kind === 'operator') return expression.args;
  if (expression.kind !== 'call') return [];
  const { args, over } = expression;
  return over && 'partitionBy' in over ? [...args, ...over.partitionBy] : args;
}

export function findTimeWindow(expressions: readonly Expression[]): Call | undefined {
  const pending = [...expressions];
  for (const expression of pending) {
    if (expression.kind === 'call' && expression.name === 'window') return expression;
    for (const operand of operandsOf(expression)) pending.push(operand);
  }
  return undefined;
}

/** A whole number counts microseconds. */
function microsOfDuration(expr: TypedExpr): bigint {
  const value = constantOf<string | number | bigint>(expr, 'the duration of a window');
  if (isIntegral(expr.type)) return BigInt(value);
  const parts = expr.type === 'string' ? partsOfDuration(value as string) : undefined;
  const interval = parts && intervalLiteral({ parts });
  if (interval && !isYearMonth(interval.type)) return interval.constant as bigint;
  const hint = "write a string such as '10 minutes', in units up to weeks";
  throw new AnalysisError(`${quote(String(value))} is no duration for a window`, hint);
}

/** The windows that hold the time, the latest first. A null has none. */
export function windowsOf([time, ...durations]: readonly TypedExpr[]): TypedExpr {
  if (durations.length < 1 || durations.length > 3) {
    throw new AnalysisError('window takes 2 to 4 arguments', 'write window(time, duration, slide?, offset?)');
  }
  if (!isTime(time.type) && time.type !== 'string' && time.type !== 'null') {
    const hint = time.type === WINDOW_TYPE ? 'window_time(x) gives its time' : undefined;
    throw new AnalysisError(`a window over ${typeName(time.type)} is not supported`, hint);
  }
  const [duration, slide = duration, offset = 0n] = durations.map(microsOfDuration);
  if (slide <= 0n || slide > duration || offset >= slide || -offset >= slide) {
    throw new AnalysisError("a window's slide must be above 0, at most its duration, and longer than its offset");
  }
  const count = (duration + slide - 1n) / slide;
  if (count > MAX_WINDOWS_PER_ROW) throw new AnalysisError(`a row cannot fall in over ${MAX_WINDOWS_PER_ROW} windows`);
  const lastStart = `$1 - (($1 - (${offset})) % ${slide} + ${slide}) % ${slide}`;
  const starts = `list_transform(range(${count}), lambda earlier: ${lastStart} - earlier * ${slide})`;
  const template = `list_transform(list_filter(${starts}, lambda began: began + ${duration} > $1),
    lambda began: struct_pack(m0 := make_timestamp(began), m1 := make_timestamp(began + ${duration})))`;
  return fromTemplate(arrayType(WINDOW_TYPE), template, fromTemplate('long', 'epoch_us($1)', cast(time, 'timestamp')));
}
