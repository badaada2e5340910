// Quotes names and values for Spark SQL, which first replaces `__THIS__` and `${…}` wherever they stand.
import { quote, UsageError } from '../../errors.ts';
import { doubleLiteral } from '../saved/folder.ts';

export function sqlName(name: string): string {
  if (/__THIS__|\$\{/.test(name)) {
    throw new UsageError(`Spark's SQL cannot name the column ${quote(name)}`, 'rename it');
  }
  return `\`${name.replaceAll('`', '``')}\``;
}

export function sqlString(text: string): string {
  const escaped = text.replace(/[\\'$\p{Cc}]|_(?=_THIS__)/gu, (character) => {
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
  return `'${escaped}'`;
}

export function sqlDouble(value: number): string {
  return Number.isFinite(value) ? `(${doubleLiteral(value)}D)` : `CAST('${value}' AS DOUBLE)`;
}

export function asDouble(sql: string): string {
  return `CAST(${sql} AS DOUBLE)`;
}

export function asString(sql: string): string {
  return `CAST(${sql} AS STRING)`;
}
