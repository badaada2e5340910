// Translates a window specification: its partition, its order and its frame.
import { quote } from '../../errors.ts';
import { AnalysisError, errorAt, withPosition } from '../errors.ts';
import type { SqlFunction } from '../functions/define.ts';
import type { Call, Frame, FrameBound, SortKey, Window } from '../syntax/ast.ts';
import { MICROS_PER_DAY } from '../udfs/calendar.ts';
import { cast, comparable, sortable } from './casts.ts';
import { translate } from './expressions.ts';
import type { NumericFrame, SortDirection } from './operator-calls.ts';
import type { Ordering } from './relations.ts';
import type { Scope } from './scope.ts';
import { constantOf, type NamedExpr, type TypedExpr } from './typed-expr.ts';
import { isIntegral, isInterval, isNumber, isTime, isYearMonth, typeName } from './types.ts';

export interface TranslatedWindow {
  readonly partition: readonly NamedExpr[];
  readonly keys: readonly (NamedExpr & Ordering & SortDirection)[];
  readonly frame: {
    readonly unit: Frame['unit'];
    readonly isWholePartition: boolean;
    readonly numeric: NumericFrame | undefined;
    readonly sql: string;
    readonly displayName: string;
  };
}

export function directionOf({ descending, nullsFirst }: SortKey): string {
  return `${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
}

function windowOf({ over }: Call, scope: Scope): Window {
  if (!over || 'partitionBy' in over) return over as Window;
  const window = scope.namedWindows?.get(over.text.toLowerCase());
  if (!window) throw errorAt(over, `there is no window ${quote(over.text)}`, 'define it with WINDOW w AS (…)');
  return window;
}

/** How far a bound of RANGE lies from the value of the window's one sort key. */
function rangeOffset(offset: TypedExpr, keys: readonly TypedExpr[]): string {
  if (keys.length !== 1) throw new AnalysisError('RANGE with an offset needs one key in ORDER BY');
  const { type } = keys[0];
  if (isTime(type) && isInterval(offset.type)) {
    return `${isYearMonth(offset.type) ? 'to_months' : 'to_microseconds'}(${offset.sql})`;
  }
  if (isInterval(type) && isInterval(offset.type) && isYearMonth(type) === isYearMonth(offset.type)) return offset.sql;
  if (type === 'date' && isIntegral(offset.type)) return `to_days(${cast(offset, 'int').sql})`;
  if (isNumber(type) && isNumber(offset.type)) return cast(offset, type).sql;
  throw new AnalysisError(`RANGE over ${typeName(type)} cannot have an offset of ${typeName(offset.type)}`);
}

/** The offset in the units of the sort key's stored numbers; NaN if it is not a whole number of them. */
function rangeDistance({ type, constant }: TypedExpr, [key]: readonly TypedExpr[]): number {
  if (isIntegral(type))
    return key.type === 'int' || key.type === 'long' || key.type === 'date' ? Number(constant) : Number.NaN;
  if (!isInterval(type) || isYearMonth(type)) return Number.NaN;
  if (key.type === 'timestamp') return Number(constant);
  const isWholeDays = key.type === 'date' && BigInt(constant as bigint) % MICROS_PER_DAY === 0n;
  return isWholeDays ? Number(BigInt(constant as bigint) / MICROS_PER_DAY) : Number.NaN;
}

interface TranslatedBound {
  readonly sql: string;
  readonly displayName: string;
  /** As in a `NumericFrame`, or NaN. */
  readonly distance: number;
}

const FIXED_DISTANCES = {
  'UNBOUNDED PRECEDING': Number.NEGATIVE_INFINITY,
  'CURRENT ROW': 0,
  'UNBOUNDED FOLLOWING': Number.POSITIVE_INFINITY,
};

function boundOf(bound: FrameBound, { unit }: Frame, keys: readonly TypedExpr[], scope: Scope): TranslatedBound {
  if (typeof bound === 'string') return { sql: bound, displayName: bound, distance: FIXED_DISTANCES[bound] };
  return withPosition(bound.offset.at, () => {
    const offset = translate(bound.offset, scope);
    const isNegative = Number(constantOf(offset, 'the offset of a frame')) < 0;
    if (unit === 'ROWS' && !isIntegral(offset.type)) throw new AnalysisError('ROWS takes a whole number');
    const size = isNegative ? { type: offset.type, sql: `(-${offset.sql})` } : offset;
    const side = isNegative === (bound.side === 'PRECEDING') ? 'FOLLOWING' : 'PRECEDING';
    const sql = `${unit === 'ROWS' ? size.sql : rangeOffset(size, keys)} ${side}`;
    const forward = unit === 'ROWS' ? Number(offset.constant) : rangeDistance(offset, keys);
    const distance = bound.side === 'PRECEDING' ? -forward : forward;
    return { sql, displayName: `${offset.displayName} ${bound.side}`, distance };
  });
}

const WHOLE_PARTITION: Frame = { unit: 'ROWS', start: 'UNBOUNDED PRECEDING', end: 'UNBOUNDED FOLLOWING' };
const UP_TO_PEERS: Frame = { unit: 'RANGE', start: 'UNBOUNDED PRECEDING', end: 'CURRENT ROW' };

function frameOf(window: Window, call: Call, { kind, fixedFrame }: SqlFunction): Frame {
  const isOrdered = window.orderBy.length > 0;
  if (kind === 'window' && !isOrdered) throw new AnalysisError(`${call.name} needs ORDER BY in its window`);
  if (!window.frame) {
    if (fixedFrame) return { ...UP_TO_PEERS, unit: 'ROWS' };
    return isOrdered ? UP_TO_PEERS : WHOLE_PARTITION;
  }
  const { unit, start, end } = window.frame;
  if (fixedFrame && (unit !== 'ROWS' || start !== UP_TO_PEERS.start || end !== UP_TO_PEERS.end)) {
    throw new AnalysisError(`${call.name} takes no frame`);
  }
  if (start === 'UNBOUNDED FOLLOWING' || end === 'UNBOUNDED PRECEDING') {
    throw new AnalysisError('this frame ends before it starts');
  }
  if (unit === 'RANGE' && !isOrdered) throw new AnalysisError('RANGE needs ORDER BY in its window');
  return window.frame;
}

export function translateWindow(call: Call, definition: SqlFunction, scope: Scope): TranslatedWindow {
  const window = windowOf(call, scope);
  const partition = window.partitionBy.map((key) => comparable(translate(key, scope)));
  const keys = window.orderBy.map((key) => {
    const expr = translate(key.expression, scope);
    const { descending, nullsFirst } = key;
    return { ...sortable(expr), displayName: expr.displayName, direction: directionOf(key), descending, nullsFirst };
  });
  const frame = frameOf(window, call, definition);
  const start = boundOf(frame.start, frame, keys, scope);
  const end = boundOf(frame.end, frame, keys, scope);
  const isNumeric = !Number.isNaN(start.distance) && !Number.isNaN(end.distance);
  return {
    partition,
    keys,
    frame: {
      unit: frame.unit,
      isWholePartition: frame.start === WHOLE_PARTITION.start && frame.end === WHOLE_PARTITION.end,
      numeric: isNumeric ? { unit: frame.unit, start: start.distance, end: end.distance } : undefined,
      sql: definition.fixedFrame ? '' : `${frame.unit} BETWEEN ${start.sql} AND ${end.sql}`,
      displayName: `${frame.unit} BETWEEN ${start.displayName} AND ${end.displayName}`,
    },
  };
}
