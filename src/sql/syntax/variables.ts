// Spark replaces each `${name}` in a statement by a setting of its session before it parses, even inside a string.
import { quote } from '../../errors.ts';
import { errorAt, type SqlSource } from '../errors.ts';

/** Unlike Spark's pattern, this one gives up on a long name, so that the search takes linear time. */
const VARIABLE = /\$\{(?:(\w{1,200}?):)?([^ \t\n\v\f\r]{1,1000}?)\}/g;
const SESSION_PREFIXES = new Set([undefined, 'spark', 'sparkconf', 'hivevar', 'hiveconf']);

/** All variables are unset, for which Spark puts nothing if it is one of the session's, and else leaves the text. */
export function withoutVariables(source: SqlSource): SqlSource {
  const text = source.text.replace(VARIABLE, (whole, prefix: string | undefined, name: string, offset: number) => {
    const isSetting = SESSION_PREFIXES.has(prefix);
    if (isSetting && name.startsWith('spark.')) {
      const hint = 'write its value, or the $ in a string as \\u0024';
      throw errorAt({ source, offset }, `the variable ${quote(whole)} is not supported`, hint);
    }
    return isSetting ? '' : whole;
  });
  return { ...source, text };
}
