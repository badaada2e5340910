import { boolean, distinctList, int, oneOf, text } from '../../codecs.ts';
import { quote, RowError, UsageError } from '../../errors.ts';
import {
  type Column,
  isNull,
  type LongColumn,
  type NumberColumn,
  nullsIfAny,
  numberColumn,
} from '../../table/columns.ts';
import type { FieldInfo } from '../../table/schema.ts';
import { namedSlot } from '../../table/slots.ts';
import { denseVectors } from '../../table/vectors.ts';
import type { BatchRows } from '../kit/batch-rows.ts';
import { adapterFor, type ColumnBinder, eachColumn, requireFreeNames } from '../kit/column-binder.ts';
import { defineStage } from '../kit/define.ts';
import { handleInvalid, type InvalidMode, optional, type ParamsOf, withDefault } from '../kit/params.ts';
import {
  CALENDAR_PARTS,
  CalendarFields,
  type CalendarPart,
  type Instants,
  instantsOf,
  MICROS_PER_DAY,
  type Period,
  PHASES,
} from './calendar.ts';

type TimeColumn = NumberColumn | LongColumn;
type Part = CalendarPart | 'elapsed';

const MOST_HARMONICS = 50;
const PARTS: Part[] = [...(Object.keys(CALENDAR_PARTS) as CalendarPart[]), 'elapsed'];
const PERIODS = Object.keys(PHASES) as Period[];

const PARAMS = {
  parts: withDefault(
    distinctList(oneOf(...PARTS)),
    ['year', 'month', 'day', 'dayOfWeek', 'hour', 'elapsed'],
    'The parts to give, in UTC. `dayOfWeek` is 1 on Monday, `timeOfDay` is in hours, and `epochDay` (whole) and `elapsed` are in days since 1970.',
  ),
  cycles: withDefault(distinctList(oneOf(...PERIODS)), [], 'The periods to give a sine and a cosine of.'),
  harmonics: withDefault(
    int({ min: 1, max: MOST_HARMONICS }),
    1,
    'How many pairs for each period: the second goes round twice in it, and so on.',
  ),
  sinceCol: optional(text, 'A column of dates or timestamps from which `elapsed` counts, in place of 1970.'),
  expand: withDefault(boolean, false, 'Write a column `OUTPUT_SLOT` for each slot, in place of one vector.'),
  handleInvalid: handleInvalid('For a null: stop, drop the row, or give NaN (with `expand`, a null).'),
};

export type DateParams = ParamsOf<typeof PARAMS>;

/** The parts, then each period's pairs: `year_sin`, `year_cos`, `year_sin2`, `year_cos2`, … */
export function dateSlotNames({ parts, cycles, harmonics }: DateParams): string[] {
  const suffixes = Array.from({ length: harmonics }, (_, at) => (at === 0 ? '' : String(at + 1)));
  const pairs = cycles.flatMap((period) => suffixes.flatMap((n) => [`${period}_sin${n}`, `${period}_cos${n}`]));
  return [...parts, ...pairs];
}

const eachTime = eachColumn(['time']);

/** The `sinceCol` is one more input, after the others. */
const binder: ColumnBinder = {
  ...eachTime,
  bind(given, schema, state) {
    const params = given as DateParams;
    const { inputs, outputs } = eachTime.bind(params, schema, state);
    const since = params.sinceCol === undefined ? [] : [adapterFor(schema, params.sinceCol, ['time'], 'sinceCol')];
    if (!params.expand) return { inputs: [...inputs, ...since], outputs };
    const expanded = outputs.flatMap((output) => dateSlotNames(params).map((slot) => `${output}_${slot}`));
    requireFreeNames(expanded, [], schema, given.inputCol === undefined ? 'outputCols' : 'outputCol');
    return { inputs: [...inputs, ...since], outputs: expanded };
  },
};

/** All rows' slots, one row after another. */
function encode(times: Instants, since: Instants | undefined, params: DateParams, size: number): Float64Array {
  const { length } = times.days;
  const parts = params.parts.map((part) => (part === 'elapsed' ? undefined : CALENDAR_PARTS[part]));
  const phases = params.cycles.map((period) => PHASES[period]);
  const fields = new CalendarFields();
  const values = new Float64Array(length * size);
  let at = 0;
  for (let row = 0; row < length; row++) {
    fields.moveTo(times.days[row], times.micros[row]);
    const days = since ? fields.days - since.days[row] : fields.days;
    const micros = since ? fields.micros - since.micros[row] : fields.micros;
    for (const part of parts) values[at++] = part ? part(fields) : days + micros / MICROS_PER_DAY;
    for (const phase of phases) {
      const angle = 2 * Math.PI * phase(fields);
      for (let harmonic = 1; harmonic <= params.harmonics; harmonic++) {
        values[at++] = Math.sin(harmonic * angle);
        values[at++] = Math.cos(harmonic * angle);
      }
    }
  }
  return values;
}

function handleNulls(column: Column, name: string, mode: InvalidMode, rows: BatchRows): void {
  if (mode === 'keep' || !column.nulls) return;
  for (let row = 0; row < column.length; row++) {
    if (!isNull(column, row)) continue;
    if (mode === 'skip') rows.skip(row);
    else throw new RowError(row, `column ${quote(name)} is null`, 'set handleInvalid to "keep" or "skip"');
  }
}

/** Sets the slots from `first` up to `end` to NaN where the column is null. */
function blankNulls(values: Float64Array, column: Column, size: number, first: number, end: number): void {
  if (!column.nulls) return;
  for (let row = 0; row < column.length; row++) {
    if (isNull(column, row)) values.fill(Number.NaN, row * size + first, row * size + end);
  }
}

function slotAsColumn(values: Float64Array, size: number, slot: number): NumberColumn {
  const picked = new Float64Array(values.length / size);
  const nulls = new Uint8Array(picked.length);
  for (let row = 0; row < picked.length; row++) {
    const value = values[row * size + slot];
    if (Number.isNaN(value)) nulls[row] = 1;
    else picked[row] = value;
  }
  return numberColumn(picked, nullsIfAny(nulls));
}

export const dateEncoder = defineStage({
  name: 'DateEncoder',
  summary: 'Turn dates and timestamps into calendar parts, sines and cosines, and elapsed time.',
  beyondSpark: true,
  example: {
    data: 'sold\n2024-02-29T18:00:00Z\n2024-12-24T06:00:00Z',
    params: { inputCol: 'sold', outputCol: 'when', parts: ['month', 'dayOfWeek', 'hour', 'elapsed'] },
  },
  binder,
  params: PARAMS,

  check({ parts, cycles, sinceCol }) {
    if (parts.length + cycles.length === 0) {
      throw new UsageError('parts and cycles are both empty', 'name at least one', ['parts']);
    }
    if (sinceCol !== undefined && !parts.includes('elapsed')) {
      throw new UsageError('sinceCol is only for the part "elapsed"', 'add that to parts', ['sinceCol']);
    }
  },

  schema({ params, outputs }) {
    const slots = dateSlotNames(params).map((name) => namedSlot(name));
    const field: FieldInfo = params.expand
      ? { type: 'double' }
      : { type: 'vector', size: slots.length, slots, valueSlots: true };
    return outputs.map(() => field);
  },

  transform({ params, inputs }) {
    const size = dateSlotNames(params).length;
    const elapsedSlot = params.parts.indexOf('elapsed');
    return (given, rows) => {
      const columns = given as TimeColumn[];
      for (const [at, column] of columns.entries()) handleNulls(column, inputs[at].name, params.handleInvalid, rows);
      const since = params.sinceCol === undefined ? undefined : columns[columns.length - 1];
      const sinceInstants = since && instantsOf(since);
      return (since ? columns.slice(0, -1) : columns).flatMap((column): Column[] => {
        const values = encode(instantsOf(column), sinceInstants, params, size);
        blankNulls(values, column, size, 0, size);
        if (since) blankNulls(values, since, size, elapsedSlot, elapsedSlot + 1);
        if (!params.expand) return [denseVectors(column.length, size, values)];
        return Array.from({ length: size }, (_, slot) => slotAsColumn(values, size, slot));
      });
    };
  },
});
