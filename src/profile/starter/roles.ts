// What each column is to the starter: a number, a category, text, a time, or no feature at all.
import { totalWeight } from '../../math/quantiles.ts';
import { isNumeric, isVectorLike } from '../../table/schema.ts';
import type { ColumnProfile } from '../profile.ts';
import { hasIdName, isRowId } from './ids.ts';

export type Role = 'number' | 'flag' | 'category' | 'many categories' | 'text' | 'time' | 'vector';

export interface Feature {
  readonly name: string;
  readonly role: Role;
  readonly profile: ColumnProfile;
  /** The rows that have a value. */
  readonly present: number;
  readonly hasMissing: boolean;
}

/** Text with more distinct values than this is more than a plain category. */
export const MAX_PLAIN_CATEGORIES = 50;
const MIN_WORDS_OF_TEXT = 3;

/** Text such as `$1,200` or `45%`. Plain digits with a zero in front, such as `007`, are codes. */
export function isFormattedNumber({ field }: ColumnProfile): boolean {
  return field.source?.numeric === true && field.source.isFormatted === true;
}

function roleOf(column: ColumnProfile, present: number): Role | { reason: string } {
  const { field, nulls, distinct, wordsPerValue } = column;
  if (field.source?.isRowIndex) return { reason: 'the row index' };
  if (present === 0) return { reason: 'no values' };
  if (isVectorLike(field.type)) return nulls === 0 ? 'vector' : { reason: 'vectors with nulls' };
  if (field.type === 'boolean') return 'flag';
  if (field.type === 'date' || field.type === 'timestamp') return 'time';
  if (isFormattedNumber(column) && !hasIdName(column)) return 'number';
  const repeatsLittle = distinct > MAX_PLAIN_CATEGORIES || distinct > present / 2;
  if (field.type === 'string' && wordsPerValue >= MIN_WORDS_OF_TEXT && repeatsLittle) return 'text';
  if (isRowId(column, present)) return { reason: 'an id' };
  if (field.type === 'string') return distinct > MAX_PLAIN_CATEGORIES ? 'many categories' : 'category';
  if (!isNumeric(field.type)) return { reason: `of type ${field.type}; SQLTransformer can make numbers of it` };
  return column.distribution.values.some(Number.isFinite) ? 'number' : { reason: 'no finite values' };
}

/** The column as a feature, or the reason why it is left out. */
export function featureOf(profile: ColumnProfile, rows: number): Feature | { reason: string } {
  // A NaN is missing too, and is in neither the nulls nor the distribution.
  const present = isNumeric(profile.field.type) ? totalWeight(profile.distribution) : rows - profile.nulls;
  const role = roleOf(profile, present);
  if (typeof role !== 'string') return role;
  return { name: profile.field.name, role, profile, present, hasMissing: present < rows };
}
