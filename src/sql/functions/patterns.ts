// LIKE, and the functions of regular expressions.
import { DataError, quote } from '../../errors.ts';
import { AnalysisError } from '../errors.ts';
import { atAnalysisTime } from '../translate/literals.ts';
import { constantOf, fromTemplate, literal, type TypedExpr } from '../translate/typed-expr.ts';
import type { SqlType } from '../translate/types.ts';
import { type UdfBody, udfCall } from '../translate/udf-calls.ts';
import { allMatches, firstMatch, groupOf, regexOf, replaceMatches, splitAtMatches } from '../udfs/regexes.ts';
import { asUdf, type SqlFunction, scalar, type Translate, UPPER_CASE_NAME } from './define.ts';
import { lowerCased } from './strings.ts';

/** The pattern is the second argument. A literal one is checked before any data is read. */
function withRegex(type: SqlType, compute: UdfBody): Translate {
  return (args, context) => {
    const { constant } = args[1];
    if (typeof constant === 'string') atAnalysisTime(() => regexOf(constant));
    return asUdf(type, compute)(args, context);
  };
}

/** Rewrites a LIKE pattern from the escape character `mark` to a backslash. */
function likePattern(pattern: string, mark: string): string {
  const characters = [...pattern];
  let result = '';
  for (let at = 0; at < characters.length; at++) {
    const isEscape = characters[at] === mark;
    const character = characters[isEscape ? ++at : at];
    if (isEscape && !['%', '_', mark].includes(character)) {
      throw new DataError(`in the pattern ${quote(pattern)}, only %, _ or another escape can follow an escape`);
    }
    result += isEscape || character === '\\' ? `\\${character}` : character;
  }
  return result;
}

function withBackslashes(pattern: TypedExpr, mark: string): TypedExpr {
  const { constant } = pattern;
  if (typeof constant !== 'string') return udfCall('like', 'string', [pattern, literal(mark, 'string')], likePattern);
  const checked = atAnalysisTime(() => likePattern(constant, mark));
  return literal(checked, 'string');
}

const like: Translate = ([value, pattern, escapeTerm], context) => {
  const mark = escapeTerm ? constantOf<string>(escapeTerm, 'the escape') : '\\';
  if (mark.length !== 1) throw new AnalysisError('the escape must be one character');
  const fold = (expr: TypedExpr): TypedExpr => (context.name === 'ilike' ? lowerCased([expr], context) : expr);
  const standard = withBackslashes(fold(pattern), mark);
  const hasEscapes = typeof standard.constant !== 'string' || standard.constant.includes('\\');
  return fromTemplate('boolean', `$1 LIKE $2${hasEscapes ? " ESCAPE '\\'" : ''}`, fold(value), standard);
};

function extract(text: string, pattern: string, group: number): string {
  const match = firstMatch(text, pattern);
  return match ? groupOf(match, pattern, group) : '';
}

function extractAll(text: string, pattern: string, group: number): string[] {
  return allMatches(text, pattern).map((match) => groupOf(match, pattern, group));
}

const replace: Translate = (args, context) => {
  if (constantOf<number>(args[3], 'the position') < 1) throw new AnalysisError('the position must be 1 or more');
  return withRegex('string', replaceMatches)(args, context);
};

const hasMatch = (text: string, pattern: string): boolean => firstMatch(text, pattern) !== null;
const countMatches = (text: string, pattern: string): number => allMatches(text, pattern).length;
const matchedText = (text: string, pattern: string): string | null => firstMatch(text, pattern)?.[0] || null;

function matchPosition(text: string, pattern: string): number {
  const match = firstMatch(text, pattern);
  return match ? [...text.slice(0, match.index)].length + 1 : 0;
}

export const PATTERNS: readonly SqlFunction[] = [
  scalar('like', 'string, string, string?', like, { displayName: ([text, pattern]) => `${text} LIKE ${pattern}` }),
  scalar('ilike', 'string, string, string?', like, { displayName: ([text, pattern]) => `ilike(${text}, ${pattern})` }),
  scalar('rlike regexp regexp_like', 'string, string', withRegex('boolean', hasMatch), UPPER_CASE_NAME),
  scalar('regexp_extract', 'string, string, int = 1', withRegex('string', extract)),
  scalar('regexp_extract_all', 'string, string, int = 1', withRegex('array<string>', extractAll)),
  scalar('regexp_replace', 'string, string, string, int = 1', replace),
  scalar('regexp_count', 'string, string', withRegex('int', countMatches)),
  scalar('regexp_substr', 'string, string', withRegex('string', matchedText)),
  scalar('regexp_instr', 'string, string, int = 0', withRegex('int', matchPosition)),
  scalar('split', 'string, string, int = -1', withRegex('array<string>', splitAtMatches)),
];
