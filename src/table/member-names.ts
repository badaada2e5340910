// The text of a nested type such as `struct<a:int>`. A member's name is escaped there, so that it has no punctuation.

export function escapedName(name: string): string {
  return name.replace(/\W/g, (character) => `%${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function unescapedName(text: string): string {
  return text.replace(/%(\w{4})/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
}

/** The parts between a type's outer angle brackets. */
export function innerTypeTexts(type: string): string[] {
  const parts: string[] = [];
  let start = type.indexOf('<') + 1;
  let depth = 0;
  for (let at = start; at < type.length - 1; at++) {
    if (type[at] === '<' || type[at] === '(') depth++;
    if (type[at] === '>' || type[at] === ')') depth--;
    if (type[at] !== ',' || depth > 0) continue;
    parts.push(type.slice(start, at));
    start = at + 1;
  }
  return [...parts, type.slice(start, -1)];
}

const LEAF_TYPE = /^(string|boolean|int|long|float|double|date|timestamp|binary)$/;
const MAX_TYPE_DEPTH = 200;

/** For a type from a model file, whose parts would otherwise reach a query unchecked. */
export function isWellFormedType(type: string, depth = 0): boolean {
  const kind = /^(array|map|struct)<.*>$/.exec(type)?.[1];
  if (!kind || depth === MAX_TYPE_DEPTH) return LEAF_TYPE.test(type);
  const parts = innerTypeTexts(type);
  if (kind !== 'struct' && parts.length !== (kind === 'map' ? 2 : 1)) return false;
  const types = kind === 'struct' ? parts.map((part) => /^(?:\w|%[\da-f]{4})*:(.*)$/.exec(part)?.[1] ?? '') : parts;
  return types.every((inner) => isWellFormedType(inner, depth + 1));
}
