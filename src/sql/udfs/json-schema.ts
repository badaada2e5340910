// Infers the type of JSON values by the rules of Spark's reader, for `schema_of_json` and for objects in JSON Lines.
import { DataError, quote } from '../../errors.ts';
import {
  arrayType,
  decimalType,
  isArray,
  isStruct,
  itemOf,
  MAX_PRECISION,
  membersOf,
  type SqlType,
  structType,
  typeName,
} from '../translate/types.ts';
import { type JsonNode, parseJson } from './json-parser.ts';
import { READER_DIALECT } from './json-reading.ts';

/** Objects whose keys are data, such as ids, would make a struct without end. */
const MAX_FIELDS = 2000;
const MAX_DEPTH = 100;
const LONG_PRECISION = 20;

/** What the values at one place in the documents have been. */
class Observed {
  readonly kinds = new Set<JsonNode['kind']>();
  readonly members = new Map<string, Observed>();
  items: Observed | undefined;
  hasLongs = false;
  /** Of the longest whole number that does not fit in a long. */
  mostDigits = 0;
}

function wholeNumberType({ hasLongs, mostDigits }: Observed): SqlType {
  if (mostDigits === 0) return 'long';
  return mostDigits > MAX_PRECISION ? 'double' : decimalType(Math.max(mostDigits, hasLongs ? LONG_PRECISION : 0), 0);
}

/** Kinds that do not go together are strings. An object with no fields has no type, and is left out. */
function typeOf(observed: Observed): SqlType | undefined {
  const { kinds, members, items } = observed;
  if (kinds.has('float') && kinds.size === (kinds.has('integer') ? 2 : 1)) return 'double';
  const [kind] = kinds.size === 1 ? kinds : [];
  if (kind === 'integer') return wholeNumberType(observed);
  if (kind === 'array') {
    const item = items ? typeOf(items) : 'string';
    return item && arrayType(item);
  }
  if (kind !== 'object') return kind === 'boolean' ? 'boolean' : 'string';
  const fields = [...members.keys()].sort().flatMap((name) => {
    const type = typeOf(members.get(name) as Observed);
    return type ? [{ name, type }] : [];
  });
  return fields.length > 0 ? structType(fields) : undefined;
}

export class JsonTypeInference {
  private readonly root = new Observed();
  private fields = 0;

  add(text: string): void {
    const node = parseJson(text, READER_DIALECT);
    if (!node) throw new DataError(`${quote(text)} is not valid JSON`);
    this.observe(node, this.root, 0);
  }

  /** Undefined if all objects were empty. */
  type(): SqlType | undefined {
    return typeOf(this.root);
  }

  private observe(node: JsonNode, observed: Observed, depth: number): void {
    if (depth > MAX_DEPTH) throw new DataError(`the JSON is nested more than ${MAX_DEPTH} deep`, 'use get_json_object');
    if (node.kind === 'null' || (node.kind === 'string' && node.text === '')) return;
    observed.kinds.add(node.kind);
    if (node.kind === 'integer') {
      const isLong = node.text.length < 19 || BigInt.asIntN(64, BigInt(node.text)) === BigInt(node.text);
      if (isLong) observed.hasLongs = true;
      else observed.mostDigits = Math.max(observed.mostDigits, node.text.replace('-', '').length);
    } else if (node.kind === 'array') {
      observed.items ??= new Observed();
      for (const item of node.items) this.observe(item, observed.items, depth + 1);
    } else if (node.kind === 'object') {
      for (const [at, item] of node.items.entries())
        this.observe(item, this.memberOf(observed, node.keys[at]), depth + 1);
    }
  }

  private memberOf({ members }: Observed, key: string): Observed {
    const known = members.get(key);
    if (known) return known;
    if (++this.fields > MAX_FIELDS) {
      const hint = "read them as a map, as in from_json(x, 'MAP<STRING,STRING>')";
      throw new DataError(`the objects have more than ${MAX_FIELDS} different keys`, hint);
    }
    const member = new Observed();
    members.set(key, member);
    return member;
  }
}

function declarationOf(type: SqlType): string {
  if (isArray(type)) return `ARRAY<${declarationOf(itemOf(type))}>`;
  if (!isStruct(type)) return typeName(type).toUpperCase();
  const fields = membersOf(type).map((member) => {
    const name = /^[a-z_]\w*$/i.test(member.name) ? member.name : `\`${member.name.replaceAll('`', '``')}\``;
    return `${name}: ${declarationOf(member.type)}`;
  });
  return `STRUCT<${fields.join(', ')}>`;
}

export function schemaOfJson(text: string): string {
  const inference = new JsonTypeInference();
  inference.add(text);
  const type = inference.type();
  if (!type) throw new DataError('the schema of objects with no fields is not supported');
  return declarationOf(type);
}
