// Finds the marks, such as `?`, `--` or `#DIV/0!`, that stand for a missing value among a column's numbers.
import { isNumeric } from '../table/schema.ts';
import type { Profile } from './profile.ts';

const MARK = /^\s*([?.*_\-–—]{1,3}|#(DIV\/0|VALUE|REF|NUM|NULL)!|#NAME\?)\s*$/;

/** Each mark that kept a column from being read as numbers. */
export function placeholdersIn({ columns }: Profile): string[] {
  const strays = columns.flatMap(({ field }) => field.source?.nonNumericCell?.text ?? []);
  return [...new Set(strays.filter((text) => MARK.test(text)))];
}

export function countNumeric({ columns }: Profile): number {
  return columns.filter(({ field }) => isNumeric(field.type)).length;
}
