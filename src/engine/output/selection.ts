// Fits the output's `select` to the columns at hand: nested ones that it names, and those that new data lacks.
import { quote, UsageError } from '../../errors.ts';
import { nestingOf } from '../../formats/nested/nesting.ts';
import type { OutputSettings } from '../../pipeline/spec/settings.ts';
import { findField, type Schema } from '../../table/schema.ts';
import type { RunInput } from '../input.ts';
import type { OutputTarget } from './encoding.ts';

/** A spec may list names as the flag does, with commas between them. */
function selectorsOf(written: readonly string[] | undefined, schema: Schema): string[] {
  return (written ?? []).flatMap((item) => (findField(schema, item) ? [item] : item.split(',').map((s) => s.trim())));
}

function isAbsentName(selector: string, schema: Schema): boolean {
  const name = selector.replace(/^!/, '');
  return !findField(schema, selector) && !findField(schema, name) && !/^:|[*?]/.test(name);
}

/** Looks for selected columns that are nested, or JSON keys of later rows. Returns whether the input has changed. */
export async function findSelected(input: RunInput, settings: OutputSettings, schema: Schema): Promise<boolean> {
  const before = input.schema;
  const selectors = [...selectorsOf(settings.select, schema), ...selectorsOf(settings.expand, schema)];
  for (const selector of selectors.filter((candidate) => isAbsentName(candidate, schema))) {
    const isNested = await input.addNested(selector.replace(/^!/, ''));
    if (!isNested && input.format === 'jsonl') await input.inferFromAll();
  }
  return input.schema !== before;
}

/** A nested column is written only if it is named, or if a stage has rewritten it. */
export function withoutUnnamedNested(target: OutputTarget, schema: Schema): OutputTarget {
  const { format, settings } = target;
  const selectors = [...selectorsOf(settings.select, schema), ...selectorsOf(settings.expand, schema)];
  const named = new Set(selectors.map((selector) => findField(schema, selector)));
  const exclusions = schema.filter((field) => nestingOf(field) && !named.has(field)).map(({ name }) => `!${name}`);
  if (exclusions.length === 0 || (format === 'libsvm' && !settings.select)) return target;
  return { ...target, settings: { ...settings, select: [...(settings.select ?? []), ...exclusions] } };
}

function absentSelectors({ select }: OutputSettings, schema: Schema): string[] {
  return selectorsOf(select, schema).filter((selector) => isAbsentName(selector, schema));
}

export function withoutAbsent(target: OutputTarget, schema: Schema, notify: (message: string) => void): OutputTarget {
  const absent = absentSelectors(target.settings, schema);
  if (absent.length === 0) return target;
  const isInclusion = (selector: string): boolean => !selector.startsWith('!');
  const select = selectorsOf(target.settings.select, schema).filter((selector) => !absent.includes(selector));
  const lacking = absent.filter(isInclusion);
  if (lacking.length > 0 && !select.some(isInclusion)) {
    throw new UsageError('the data has none of the selected columns', 'check the input, or give --select');
  }
  if (lacking.length > 0 && target.format === 'libsvm') {
    const message = `LibSVM output needs a label, but there is no column ${quote(lacking[0])}`;
    throw new UsageError(message, 'write another format, or put another number in its place with --select');
  }
  for (const name of lacking) notify(`there is no column ${quote(name)}, so it is left out of the output`);
  return { ...target, settings: { ...target.settings, select: select.length > 0 ? select : undefined } };
}
