// Structs and maps: building them, reading their members, and converting them from and to columns of JSON text.
import { quote, suggest } from '../../errors.ts';
import { AnalysisError } from '../errors.ts';
import { strictJsonReader } from '../udfs/json-reading.ts';
import { jsonWriter } from '../udfs/json-writing.ts';
import type { TranslationState } from './relations.ts';
import { fromTemplate, type TypedExpr } from './typed-expr.ts';
import {
  arrayType,
  duckDbType,
  isArray,
  isStruct,
  itemOf,
  memberId,
  membersOf,
  type SqlType,
  structType,
  typeName,
} from './types.ts';
import { udfCall } from './udf-calls.ts';

export function structOf(names: readonly string[], values: readonly TypedExpr[]): TypedExpr {
  const type = structType(values.map((value, position) => ({ name: names[position], type: value.type })));
  const members = values.map(({ sql }, position) => `${memberId(position)} := ${sql}`);
  return { type, sql: `(CAST(struct_pack(${members.join(', ')}) AS ${duckDbType(type)}))` };
}

export function memberAt(struct: TypedExpr, position: number): TypedExpr {
  return fromTemplate(membersOf(struct.type)[position].type, `struct_extract($1, '${memberId(position)}')`, struct);
}

/** The members of a struct that is given as SQL for a lambda's variable or a template's argument. */
export function membersIn(sql: string, type: SqlType): TypedExpr[] {
  return membersOf(type).map((_, position) => memberAt({ sql, type }, position));
}

/** The member of a struct, or that of each struct in an array. */
export function memberNamed(holder: TypedExpr, name: string): TypedExpr {
  if (isArray(holder.type) && isStruct(itemOf(holder.type))) {
    const member = memberNamed({ sql: 'item', type: itemOf(holder.type) }, name);
    return fromTemplate(arrayType(member.type), 'list_transform($1, lambda item: $2)', holder, member);
  }
  if (!isStruct(holder.type)) {
    const hint = holder.type === 'json' ? "give its type, as in from_json(x, 'a INT')" : undefined;
    throw new AnalysisError(`${typeName(holder.type)} has no field ${quote(name)}`, hint);
  }
  const names = membersOf(holder.type).map((member) => member.name);
  const alike = [...names.keys()].filter((position) => names[position].toLowerCase() === name.toLowerCase());
  if (alike.length === 0) throw new AnalysisError(`the struct has no field ${quote(name)}`, suggest(name, names));
  if (alike.length > 1) throw new AnalysisError(`${quote(name)} could be more than one field`);
  return memberAt(holder, alike[0]);
}

/** A column of JSON text as the structs or maps that it holds, where their type is known. */
export function parsedColumn(column: TypedExpr, translation: TranslationState): TypedExpr {
  const { field } = column;
  if (column.type !== 'json' || !field) return column;
  const type = field.source?.sqlType as SqlType | undefined;
  if (!type) {
    translation.untypedOperand = { field, depth: translation.depth };
    return column;
  }
  const read = strictJsonReader(type, () => !translation.wholeStructs.has(type));
  return udfCall('read column', type, [column], read);
}

/** As `parsedColumn`, for a use of all its fields. */
export function wholeParsedColumn(column: TypedExpr, translation: TranslationState): TypedExpr {
  const parsed = parsedColumn(column, translation);
  translation.wholeStructs.add(parsed.type);
  return parsed;
}

export function asJsonColumn(expr: TypedExpr): TypedExpr {
  return udfCall('write column', 'json', [expr], jsonWriter(expr.type, { style: 'column', keepsNulls: true }));
}
