// The starter's stages for dates and timestamps.
import type { Draft } from './draft.ts';
import { hasRepeatedDays, hasTimeOfDay } from './traits.ts';

const HARMONICS = 3;
const AS_COLUMNS = { expand: true, handleInvalid: 'keep' };

/** The column, or pattern, that holds one of the parts of `source`. */
export function calendarPart(draft: Draft, source: string, part: string): string {
  return `${draft.named(source, 'calendar')}_${part}`;
}

function addCalendar(draft: Draft, withTime: boolean): void {
  const inputCols = draft.where((feature) => feature.role === 'time' && hasTimeOfDay(feature) === withTime);
  const outputCols = draft.named('{}', 'calendar');
  const what = withTime ? 'Timestamps' : 'Dates';
  const trend = draft.table.features.some(hasRepeatedDays) ? ['elapsed', 'epochDay'] : ['elapsed'];
  if (draft.learner === 'trees') {
    const parts = [...trend, 'dayOfYear', 'day', 'dayOfWeek', ...(withTime ? ['timeOfDay'] : [])];
    draft.add(`${what}: the trend, and the parts that recur.`, 'DateEncoder', inputCols, {
      outputCols,
      parts,
      ...AS_COLUMNS,
    });
    return;
  }
  const cycles = ['year', 'week', ...(withTime ? ['day'] : [])];
  const params = { outputCols, parts: trend, cycles, harmonics: HARMONICS, ...AS_COLUMNS };
  draft.add(`${what}: the trend, and sines and cosines for what recurs.`, 'DateEncoder', inputCols, params);
}

/** From the column that has the most values. Two columns that may have no row in common have no gap to learn from. */
function addGaps(draft: Draft): void {
  const times = draft.table.features.filter(({ role }) => role === 'time');
  const [since, ...others] = times.toSorted((a, b) => b.present - a.present);
  const inputCols = others.filter(({ present }) => present + since.present > draft.table.rows).map(({ name }) => name);
  const params = { outputCols: draft.named('{}', 'gap'), parts: ['elapsed'], sinceCol: since.name, ...AS_COLUMNS };
  if (!draft.add('The days from one date to another often say more than either.', 'DateEncoder', inputCols, params))
    return;
  const gaps = `${draft.named('*', 'gap')}_elapsed`;
  draft.include(gaps);
  for (const patterns of [draft.toFill, draft.toExpand, draft.toScale]) patterns.push(gaps);
}

export function addTimeSteps(draft: Draft): void {
  if (draft.withRole('time').length === 0) return;
  addCalendar(draft, false);
  addCalendar(draft, true);
  draft.include(calendarPart(draft, '*', '*'));
  draft.toFill.push(calendarPart(draft, '*', '*'));
  if (draft.table.features.some(hasRepeatedDays)) {
    // The day itself is only there to be target-encoded.
    draft.include(`!${calendarPart(draft, '*', 'epochDay')}`);
    draft.toFill.push(`!${calendarPart(draft, '*', 'epochDay*')}`);
  }
  draft.toScale.push(calendarPart(draft, '*', 'elapsed'));
  addGaps(draft);
}
