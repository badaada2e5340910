// Java's way to find, replace and split with a regular expression.
import { DataError, quote, UsageError } from '../../errors.ts';
import { type JavaRegex, translateJavaRegex } from '../../java-regex/translate.ts';

const MAX_CACHED = 1000;
const cache = new Map<string, JavaRegex>();

/** A pattern may come from a column, so a bad one is bad data. */
export function regexOf(pattern: string): JavaRegex {
  const known = cache.get(pattern);
  if (known) return known;
  if (cache.size === MAX_CACHED) cache.clear();
  try {
    const regex = translateJavaRegex(pattern);
    cache.set(pattern, regex);
    return regex;
  } catch (error) {
    throw error instanceof UsageError ? new DataError(error.message, error.hint) : error;
  }
}

export function firstMatch(text: string, pattern: string): RegExpExecArray | null {
  const { regex } = regexOf(pattern);
  regex.lastIndex = 0;
  return regex.exec(text);
}

export function allMatches(text: string, pattern: string): RegExpExecArray[] {
  const { regex } = regexOf(pattern);
  const matches: RegExpExecArray[] = [];
  regex.lastIndex = 0;
  for (let match = regex.exec(text); match; match = regex.exec(text)) {
    matches.push(match);
    if (match[0] === '') regex.lastIndex += (text.codePointAt(match.index) ?? 0) > 0xffff ? 2 : 1;
  }
  return matches;
}

/** A group that took no part is empty. */
export function groupOf(match: RegExpExecArray, pattern: string, group: number): string {
  const { groups } = regexOf(pattern);
  if (group >= 0 && group < groups.length) return match[groups[group]] ?? '';
  throw new DataError(`the pattern ${quote(pattern)} has no group ${group}`, 'group 0 is the whole match');
}

function namedGroupOf(match: RegExpExecArray, pattern: string, name: string): string {
  const group = regexOf(pattern).groupNames.get(name);
  if (group === undefined) throw new DataError(`the pattern ${quote(pattern)} has no group named ${quote(name)}`);
  return groupOf(match, pattern, group);
}

const REPLACEMENT_PART = /\\(.)|\$(\d+)|\$\{([a-zA-Z][a-zA-Z\d]*)\}|[\\$]/gs;

/** `$1` and `${name}` are groups. A number takes as many digits as still name one. */
function expandReplacement(replacement: string, match: RegExpExecArray, pattern: string): string {
  return replacement.replace(REPLACEMENT_PART, (_, escaped?: string, digits?: string, name?: string) => {
    if (escaped !== undefined) return escaped;
    if (name !== undefined) return namedGroupOf(match, pattern, name);
    if (digits === undefined) {
      throw new DataError(
        `the replacement ${quote(replacement)} has a stray $ or \\`,
        'write a group as $1, and a dollar as \\\\$',
      );
    }
    let length = 1;
    while (length < digits.length && Number(digits.slice(0, length + 1)) < regexOf(pattern).groups.length) length++;
    return groupOf(match, pattern, Number(digits.slice(0, length))) + digits.slice(length);
  });
}

export function replaceMatches(text: string, pattern: string, replacement: string, position: number): string {
  if (position > 1 && position > text.length) return text;
  const isPlain = !/[\\$]/.test(replacement);
  const rest = text.slice(position - 1);
  let result = text.slice(0, position - 1);
  let end = 0;
  for (const match of allMatches(rest, pattern)) {
    result += rest.slice(end, match.index) + (isPlain ? replacement : expandReplacement(replacement, match, pattern));
    end = match.index + match[0].length;
  }
  return result + rest.slice(end);
}

/** A positive `limit` is the maximum number of parts. */
export function splitAtMatches(text: string, pattern: string, limit: number): string[] {
  const parts: string[] = [];
  let end = 0;
  for (const match of allMatches(text, pattern)) {
    if (limit > 0 && parts.length === limit - 1) break;
    const isAtEdge = match.index === 0 || (pattern === '' && match.index === text.length);
    if (match[0] === '' && isAtEdge) continue;
    parts.push(text.slice(end, match.index));
    end = match.index + match[0].length;
  }
  return [...parts, text.slice(end)];
}
