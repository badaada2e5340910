// What Spark 3.5 lacks of the stages and the SQL that an export may hold.
import { keywordOf } from '../../sql/syntax/cursor.ts';
import { type Token, tokenize } from '../../sql/syntax/lexer.ts';
import type { SparkStage } from './stage-builder.ts';

export const SPARK_VERSIONS = ['3.5', '4'] as const;
export type SparkVersion = (typeof SPARK_VERSIONS)[number];

const NEWER_STAGES = new Set(['TargetEncoder']);

/** The functions of docs/sql.md that came with Spark 4. */
const NEWER_FUNCTIONS = new Set(
  `dayname is_valid_utf8 jaro_winkler_similarity listagg make_valid_utf8 monthname nullifzero quote string_agg
  try_make_timestamp try_make_timestamp_ltz try_mod try_parse_url try_to_date try_url_decode try_validate_utf8
  validate_utf8 vector_avg vector_cosine_similarity vector_inner_product vector_l2_distance vector_norm
  vector_normalize vector_sum zeroifnull`.split(/\s+/),
);

/** Spark 3.5 reads `'it''s'` as two strings, and so loses the quote without an error. */
function hasDoubledQuote({ kind, raw }: Token): boolean {
  return kind === 'string' && !/^r/i.test(raw) && raw.slice(1, -1).replace(/\\./gs, '').includes(raw[0]);
}

function newerSyntaxAt(tokens: readonly Token[], at: number): string | undefined {
  const token = tokens[at];
  const [word, next] = [token, tokens[at + 1] ?? token].map(keywordOf);
  if (word === '|>' || word === '::') return `the operator ${word}`;
  if (word === 'QUALIFY') return word;
  if (word === '*' && next === 'EXCEPT') return '* EXCEPT';
  if (word === '<' && next === '<') return 'the operator <<';
  if (word === '>' && next === '>' && !closesType(tokens, at)) return 'the operator >>';
  if (hasDoubledQuote(token)) return 'a doubled quote in a string';
  const name = token.text.toLowerCase();
  return token.kind !== 'string' && next === '(' && NEWER_FUNCTIONS.has(name) ? `the function ${name}` : undefined;
}

/** Whether the `>` at this position ends a type such as `array<int>`. */
function closesType(tokens: readonly Token[], at: number): boolean {
  let open = 0;
  for (let position = 1; position < at; position++) {
    const symbol = keywordOf(tokens[position]);
    if (symbol === '<' && ['ARRAY', 'MAP', 'STRUCT'].includes(keywordOf(tokens[position - 1]))) open++;
    if (symbol === '>' && open > 0) open--;
  }
  return open > 0;
}

/** The first thing in the stage that needs Spark 4. */
export function needOfSpark4({ type, params }: SparkStage): string | undefined {
  if (NEWER_STAGES.has(type)) return type;
  if (type !== 'SQLTransformer') return undefined;
  const tokens = tokenize({ text: params.statement as string, path: ['statement'] });
  for (const at of tokens.keys()) {
    const found = newerSyntaxAt(tokens, at);
    if (found) return found;
  }
  return undefined;
}
