// Turns the names, patterns and kinds of a spec into plain column names. This happens once, at the fit.
import { quote, suggest, UsageError } from '../../errors.ts';
import { type Field, findField, hasField, isNumeric, namesOf, requireField, type Schema } from '../../table/schema.ts';

const KINDS = new Map<string, (field: Field) => boolean>([
  [':numeric', (field) => isNumeric(field.type)],
  [':string', (field) => field.type === 'string'],
  [':boolean', (field) => field.type === 'boolean'],
]);

/** `*` stands for any text and `?` for one character. Linear in practice, unlike a regular expression of many stars. */
function matchesGlob(pattern: string[], name: string[]): boolean {
  let patternAt = 0;
  let nameAt = 0;
  let star = -1;
  let resumeAt = 0;
  while (nameAt < name.length) {
    if (pattern[patternAt] === '*') {
      star = patternAt++;
      resumeAt = nameAt;
    } else if (pattern[patternAt] === '?' || pattern[patternAt] === name[nameAt]) {
      patternAt++;
      nameAt++;
    } else if (star >= 0) {
      patternAt = star + 1;
      nameAt = ++resumeAt;
    } else {
      return false;
    }
  }
  return pattern.slice(patternAt).every((character) => character === '*');
}

/** A row index is no feature, so a stage gets it only by name. The output's `select` treats it as any other column. */
function candidatesFor(schema: Schema, param: string): Schema {
  return param === 'select' ? schema : schema.filter((field) => !field.source?.isRowIndex);
}

/** The columns of a pattern or a kind, in the table's order; nothing if the selector is a plain name. */
function expand(selector: string, schema: Schema, param: string): string[] | undefined {
  if (findField(schema, selector)) return undefined;
  const candidates = candidatesFor(schema, param);
  if (selector.startsWith(':')) {
    const isOfKind = KINDS.get(selector);
    if (isOfKind) return namesOf(candidates.filter(isOfKind));
    const hint = suggest(selector, [...KINDS.keys()]);
    throw new UsageError(`there is no kind of column ${quote(selector)}`, hint, [param]);
  }
  if (!/[*?]/.test(selector)) return undefined;
  return namesOf(candidates).filter((name) => matchesGlob([...selector], [...name]));
}

/** A `!` in front takes columns out of the result, wherever it stands. A plain name may be given twice. */
export function selectColumnNames(selectors: readonly string[], schema: Schema, param: string): string[] {
  const isExclusion = (selector: string): boolean => selector.startsWith('!') && !hasField(schema, selector);
  const namesFor = (selector: string): string[] => {
    return expand(selector, schema, param) ?? [requireField(schema, selector, param).name];
  };
  const excluded = new Set(selectors.filter(isExclusion).flatMap((selector) => namesFor(selector.slice(1))));
  const inclusions = selectors.filter((selector) => !isExclusion(selector));
  const names: string[] = inclusions.length === 0 ? namesOf(candidatesFor(schema, param)) : [];
  for (const selector of inclusions) {
    const matched = expand(selector, schema, param);
    if (matched?.length === 0 && !selector.startsWith(':')) {
      throw new UsageError(`no column matches ${quote(selector)}`, suggest(selector, namesOf(schema)), [param]);
    }
    // A pattern adds only the columns that are not yet there.
    const chosen = new Set(matched ? names : []);
    for (const name of matched ?? namesFor(selector)) {
      if (!chosen.has(name)) names.push(name);
    }
  }
  const result = names.filter((name) => !excluded.has(name));
  if (result.length > 0) return result;
  throw new UsageError(`${param} selects no column`, 'see the columns and their types with featmill inspect', [param]);
}
