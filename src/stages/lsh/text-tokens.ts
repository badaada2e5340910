// The tokens that `--text` compares, from a column of any type.
import { cast } from '../../table/cast.ts';
import type { Column, ListColumn, TextColumn } from '../../table/columns.ts';
import { type DataType, isScalar, itemType } from '../../table/schema.ts';
import { asText, textFromStrings } from '../../table/text.ts';
import { valuesOf } from '../../table/values.ts';
import { lowerCase } from '../text/lower-case.ts';
import { regexSplitter } from '../text/regex-tokenizer.ts';

export interface Shingling {
  readonly column: string;
  readonly unit: 'word' | 'character';
  /** In units. */
  readonly length: number;
}

/** Soft hyphens, zero-width spaces, byte order marks and the like. */
const INVISIBLE = /\p{Default_Ignorable_Code_Point}/gu;
/** The white space that NFKC does not turn into a plain space. */
const OTHER_SPACE = /[\u0085\u1680\u2028\u2029]/g;

function normalized(text: string): string {
  return text.replace(INVISIBLE, '').normalize('NFKC').replace(OTHER_SPACE, ' ').toLowerCase();
}

/** An object gives its values by the order of their keys, so neither its keys nor their order are compared. */
function leafText(root: unknown): string {
  const leaves: string[] = [];
  const pending = [root];
  while (pending.length > 0) {
    const value = pending.pop();
    if (value === null) continue;
    if (Array.isArray(value)) {
      for (let at = value.length - 1; at >= 0; at--) pending.push(value[at]);
    } else if (typeof value === 'object') {
      const members = value as Record<string, unknown>;
      for (const key of Object.keys(members).sort().reverse()) pending.push(members[key]);
    } else {
      leaves.push(String(value));
    }
  }
  return leaves.join(' ');
}

const STRING_OR_ODD_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|(?<![\d.eE+-])-?\d{16,}(?![\d.eE])|NaN|-?Infinity/g;

/** Long integers are read as strings, since two ids could round to one double. So are Python's NaN and Infinity. */
function parseJson(text: string): unknown {
  if (!/\d{16}|NaN|Infinity/.test(text)) return JSON.parse(text);
  return JSON.parse(text.replace(STRING_OR_ODD_NUMBER, (token) => (token.startsWith('"') ? token : `"${token}"`)));
}

function rowTexts(column: Column, type: DataType): string[] {
  const item = itemType(type);
  if (item && column.kind === 'list') {
    const items = rowTexts(column.items, item);
    const { offsets } = column;
    return Array.from({ length: column.length }, (_, row) => items.slice(offsets[row], offsets[row + 1]).join(' '));
  }
  if (type === 'vector') return valuesOf(column, type).map(leafText);
  const texts = valuesOf(isScalar(type) ? cast(column, type, 'string', false) : column, 'string') as (string | null)[];
  return texts.map((text) => (text !== null && type === 'json' ? leafText(parseJson(text)) : (text ?? '')));
}

function textOf(column: Column, type: DataType): TextColumn {
  return type === 'string' ? asText(column) : textFromStrings(rowTexts(column, type));
}

/** RegexTokenizer's parameters for a unit. */
export function splittingOf(unit: Shingling['unit']): { pattern: string; gaps: boolean } {
  return unit === 'word' ? { pattern: '\\s+', gaps: true } : { pattern: '\\S', gaps: false };
}

/** Letter case, Unicode form, and the kind and amount of white space make no difference to the tokens. */
export function textTokenizer(unit: Shingling['unit'], type: DataType): (column: Column) => ListColumn {
  const split = regexSplitter({ ...splittingOf(unit), minTokenLength: 1 });
  return (column) => split(lowerCase(textOf(column, type), normalized));
}
