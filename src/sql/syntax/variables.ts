// Spark replaces each `${name}` in a statement by a setting of its session before it parses, even inside a string.
import { quote } from '../../errors.ts';
import { errorAt, type SqlSource } from '../errors.ts';

/** Unlike Spark's pattern, this one gives up on a long name, so that the search takes linear time. */
const VARIABLE = /\$\{(?:(\w{1,200}?):)?([^ \t\n\v\f\r]{1,1000}?)\}/g;
const SESSION_PREFIXES = new Set([undefined, 'spark', 'sparkconf', 'hivevar', 'hiveconf']);
const MACHINE_PREFIXES = new Set(['env', 'system']);

/** As in a new session of Spark, a variable is unset and so is empty. One that would have a value there is refused. */
export function withoutVariables(source: SqlSource): SqlSource {
  const text = source.text.replace(VARIABLE, (whole, prefix: string | undefined, name: string, offset: number) => {
    const isSetting = SESSION_PREFIXES.has(prefix);
    if (isSetting ? name.startsWith('spark.') : MACHINE_PREFIXES.has(prefix as string)) {
      const hint = 'write its value, or the $ in a string as \\u0024';
      throw errorAt({ source, offset }, `the variable ${quote(whole)} is not supported`, hint);
    }
    return isSetting ? '' : whole;
  });
  return { ...source, text };
}
