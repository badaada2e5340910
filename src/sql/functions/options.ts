// The literal arguments of the functions of JSON and CSV: a schema, and a map of options.
import { quote } from '../../errors.ts';
import { AnalysisError } from '../errors.ts';
import { parseSchema } from '../syntax/parse-type.ts';
import { constantOf, type TypedExpr } from '../translate/typed-expr.ts';
import { isStruct, membersOf, type SqlType } from '../translate/types.ts';

/** Spark would put the text of a bad record in a field of this name. */
const CORRUPT_RECORD = '_corrupt_record';

export function schemaOf(schema: TypedExpr): SqlType {
  const type = parseSchema(constantOf<string>(schema, 'the schema'));
  if (isStruct(type) && membersOf(type).some(({ name }) => name === CORRUPT_RECORD)) {
    throw new AnalysisError(`the field ${CORRUPT_RECORD} is not supported`);
  }
  return type;
}

/** An option's name may be in any letter case. */
export function optionsOf<const Name extends string>(
  options: TypedExpr | undefined,
  names: readonly Name[],
): Partial<Record<Name, string>> {
  if (options && !options.items) throw new AnalysisError('the options must be a call of map');
  const texts = (options?.items ?? []).map((item) => String(constantOf(item, 'an option')));
  const values: Partial<Record<Name, string>> = {};
  for (let at = 0; at < texts.length; at += 2) {
    const name = names.find((known) => known.toLowerCase() === texts[at].toLowerCase());
    if (!name) {
      const hint = names.length > 0 ? `these are: ${names.join(', ')}` : undefined;
      throw new AnalysisError(`the option ${quote(texts[at])} is not supported`, hint);
    }
    const value = texts[at + 1];
    if (name === 'mode' && value.toUpperCase() !== 'PERMISSIVE') {
      throw new AnalysisError(`the mode ${quote(value)} is not supported`, 'PERMISSIVE is');
    }
    values[name] = value;
  }
  return values;
}
