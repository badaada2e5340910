// What a feature's profile says about the stages that would help it.
import { quantilesOf } from '../../math/quantiles.ts';
import { MICROS_PER_DAY } from '../../stages/time/calendar.ts';
import { hasIdName, isWhole } from './ids.ts';
import type { Feature } from './roles.ts';

/** With fewer rows for each value, a mean of the label is mostly noise. */
const MIN_ROWS_PER_LABEL = 2;
const MIN_ROWS_PER_DAY = 3;
/** Fewer values than this are told apart well enough as numbers. */
const MIN_DISTINCT_CODES = 21;
const MIN_DISTINCT_DAYS = 11;
const MIN_ROUGHNESS_OF_CODES = 4;
/** Keeps one spike, such as that at 0, from deciding the roughness. */
const MAX_ROUGHNESS_OF_PAIR = 20;
/** Shorter strings are codes, whose spelling says little. */
const MIN_BYTES_TO_SPELL = 7;
export const CLIPPED_SHARE = 0.005;

function repeats({ present, profile }: Feature): boolean {
  return present >= MIN_ROWS_PER_LABEL * profile.distinct;
}

/**
 * How far the counts of neighbouring values differ. The root of a Poisson count has the variance 1/4, so chance gives a
 * smooth distribution about 1.
 */
function roughnessOf({ profile }: Feature): number {
  const { weights } = profile.distribution;
  let sum = 0;
  for (let at = 1; at < weights.length; at++) {
    const difference = Math.sqrt(weights[at]) - Math.sqrt(weights[at - 1]);
    sum += Math.min(2 * difference * difference, MAX_ROUGHNESS_OF_PAIR);
  }
  return sum / Math.max(1, weights.length - 1);
}

/** Whole numbers whose name says that they stand for things, as `shop_id` does. */
export function isNamedCode({ role, profile }: Feature): boolean {
  return role === 'number' && isWhole(profile) && profile.distinct > 2 && hasIdName(profile);
}

/** Many labels that repeat: text, ids, or whole numbers whose counts are too uneven for a measurement. */
export function hasRepeatedLabels(feature: Feature): boolean {
  const { role, profile } = feature;
  if (role === 'many categories' || role === 'text') return repeats(feature);
  if (isNamedCode(feature)) return true;
  const hasManyWholes = role === 'number' && isWhole(profile) && profile.distinct >= MIN_DISTINCT_CODES;
  return hasManyWholes && repeats(feature) && roughnessOf(feature) > MIN_ROUGHNESS_OF_CODES;
}

/** Whether strings that are spelt alike may well mean alike, or nothing else is known of most of them. */
export function isWorthSpelling(feature: Feature): boolean {
  if (feature.role !== 'many categories') return feature.role === 'text';
  const [medianBytes] = quantilesOf(feature.profile.distribution, [0.5]);
  return medianBytes >= MIN_BYTES_TO_SPELL || !repeats(feature);
}

export function hasTimeOfDay({ profile: { field, distribution } }: Feature): boolean {
  return field.type === 'timestamp' && distribution.values.some((micros) => micros % MICROS_PER_DAY !== 0);
}

/** Dates or times with several rows on most days, so that a day can be a category. */
export function hasRepeatedDays({ role, present, profile: { field, distribution } }: Feature): boolean {
  if (role !== 'time') return false;
  const perDay = field.type === 'date' ? 1 : MICROS_PER_DAY;
  const days = new Set(distribution.values.map((time) => Math.floor(time / perDay))).size;
  return days >= MIN_DISTINCT_DAYS && present >= MIN_ROWS_PER_DAY * days;
}

export function hasInfinities({ profile }: Pick<Feature, 'profile'>): boolean {
  return profile.range?.some((end) => !Number.isFinite(Number(end))) ?? false;
}

/** Some number lies further outside the central 99% than that range is wide. */
export function hasOutliers(feature: Feature): boolean {
  const { range, distribution } = feature.profile;
  if (feature.role !== 'number' || !range) return false;
  const [low, high] = quantilesOf(distribution, [CLIPPED_SHARE, 1 - CLIPPED_SHARE]);
  const width = high - low;
  return hasInfinities(feature) || (width > 0 && (Number(range[0]) < low - width || Number(range[1]) > high + width));
}
