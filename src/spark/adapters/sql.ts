// The Spark adapter of SQLTransformer, which inlines the user's functions.
import { UsageError } from '../../errors.ts';
import { tokenize } from '../../sql/syntax/lexer.ts';
import { inlineFunctions, type UserFunctions } from '../../sql/user-functions.ts';
import type { Params } from '../../stages/kit/params.ts';
import type { Adapters } from './adapter.ts';

/** Spark has these in its DataFrame API only. */
const FUNCTIONS_OUTSIDE_SQL = ['vector_to_array', 'array_to_vector'];

/** The statement for Spark. It has been compiled by now, so it calls only functions that featmill supports. */
function sparkStatement({ statement, functions }: Params): string {
  const text = inlineFunctions(statement as string, functions as UserFunctions | undefined);
  const tokens = tokenize({ text, path: ['statement'] });
  const call = tokens.find((token, at) => {
    return FUNCTIONS_OUTSIDE_SQL.includes(token.text.toLowerCase()) && tokens[at + 1]?.raw === '(';
  });
  if (call) throw new UsageError(`Spark's SQL has no ${call.text}`, 'work on the columns before they are a vector');
  if (!text.includes('${')) return text;
  throw new UsageError('Spark would read "${" in the statement as a variable', 'write the $ in a string as \\u0024');
}

export const SQL_ADAPTERS = {
  SQLTransformer: {
    rewrite: ({ record }, builder) => builder.add('SQLTransformer', { statement: sparkStatement(record.params) }),
    checkParams: sparkStatement,
  },
} satisfies Adapters;
