// Parses TABLESAMPLE as a subquery. Spark keeps the rows for which `rand(seed)` is below the fraction.
import { errorAt } from '../errors.ts';
import type { Expression, Query, Select, TableRef } from './ast.ts';
import { keywordOf, type TokenCursor } from './cursor.ts';
import { operator } from './parse-expression.ts';
import { parseCount } from './parse-type.ts';

/** Gives a count of rows, or a fraction of them. */
function parseSize(cursor: TokenCursor): bigint | number {
  if (cursor.accept('BUCKET')) {
    const buckets = Number(parseCount(cursor));
    cursor.expect('OUT', 'OF');
    const fraction = buckets / Number(parseCount(cursor));
    if (cursor.lookingAt('ON')) throw cursor.unsupported('TABLESAMPLE with ON');
    return fraction;
  }
  if (keywordOf(cursor.peek(1)) === 'ROWS') {
    const rows = parseCount(cursor);
    cursor.expect('ROWS');
    return rows;
  }
  if (cursor.peek().kind !== 'number' || keywordOf(cursor.peek(1)) !== 'PERCENT') {
    throw cursor.unsupported('TABLESAMPLE by anything but a number and PERCENT, ROWS or BUCKET');
  }
  const percent = Number(cursor.next().text);
  cursor.expect('PERCENT');
  return percent / 100;
}

/** Undefined if no sample comes next. */
export function parseSample(cursor: TokenCursor, from: TableRef): Query | undefined {
  const at = cursor.peek();
  if (!cursor.accept('TABLESAMPLE')) return undefined;
  if (!cursor.lookingAt('(')) throw cursor.unsupported('TABLESAMPLE with a method');
  const size = cursor.parenthesized(() => parseSize(cursor));
  const seed = cursor.accept('REPEATABLE') ? cursor.parenthesized(() => parseCount(cursor)) : undefined;
  const items = [{ expression: { kind: 'star', at, except: [] } satisfies Expression, aliases: [] }];
  const body: Select = { kind: 'select', at, distinct: false, items, from, windows: new Map() };
  const query: Query = { kind: 'query', at, ctes: [], body, orderBy: [] };
  if (typeof size === 'bigint') return { ...query, limit: size };
  if (!(size <= 1)) throw errorAt(at, 'TABLESAMPLE takes 0 to 100 percent of the rows');
  const args: Expression[] = seed === undefined ? [] : [{ kind: 'number', at, text: `${seed}L` }];
  const where = operator(at, '<', { kind: 'call', at, name: 'rand', args }, { kind: 'number', at, text: `${size}D` });
  return { ...query, body: { ...body, where } };
}
