// Spark fits a scaler on missing or infinite values without a word, and the result is useless.
import { counted } from '../../errors.ts';
import type { Resources } from '../../runtime/resources.ts';
import type { VectorContext } from '../kit/define-vector.ts';
import type { SlotMinMax } from '../statistics/min-max.ts';

const MOST_WARNINGS = 5;

export const ALL_MISSING = 'has only missing values';
export const LEAVE_OUT = 'leave it out, or fill it with Imputer and strategy "constant"';
export const REPLACE_INFINITY = 'replace such values first, as with Imputer and missingValue .inf';

/** `problemOf` completes a sentence that starts with the slot, or gives nothing for a slot that is fine. */
export function warnOfSlots(
  { describeSlot }: Pick<VectorContext<unknown>, 'describeSlot'>,
  resources: Resources,
  size: number,
  problemOf: (slot: number) => string | undefined,
): void {
  let found = 0;
  for (let slot = 0; slot < size; slot++) {
    const problem = problemOf(slot);
    if (problem === undefined) continue;
    found++;
    if (found <= MOST_WARNINGS) resources.warn(`${describeSlot(slot)} ${problem}`);
  }
  if (found <= MOST_WARNINGS) return;
  resources.warn(`the scaler found missing or infinite values in ${counted(found - MOST_WARNINGS, 'more slot')}`);
}

export function warnOfMinMax(
  context: Pick<VectorContext<unknown>, 'describeSlot'>,
  resources: Resources,
  { min, max }: SlotMinMax,
): void {
  warnOfSlots(context, resources, min.length, (slot) => {
    if (min[slot] > max[slot]) return `${ALL_MISSING}, so the scaler learns no range for it; ${LEAVE_OUT}`;
    if (Number.isFinite(min[slot]) && Number.isFinite(max[slot])) return undefined;
    return `holds infinite values, so all its finite values are scaled to the same result; ${REPLACE_INFINITY}`;
  });
}
