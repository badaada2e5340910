// The functions that look into JSON text without a schema, and the paths of `get_json_object`.
import { type JsonDialect, type JsonNode, jsonTextOf, parseJson, plainTextOf } from './json-parser.ts';

const DIALECT: JsonDialect = { allowsControls: true, allowsNonFinite: false };

export const EVERY_ITEM = Symbol('[*]');
/** A key, an index, or every item of an array. */
export type PathStep = string | number | typeof EVERY_ITEM;

/** Undefined for a path that is malformed or has `.*`, neither of which matches anything. */
export function parsePath(path: string): PathStep[] | undefined {
  if (!path.startsWith('$')) return undefined;
  const steps: PathStep[] = [];
  const step = /\[(\d+|\*)\]|\.(?!\*)([^.[]+)|\['(?!\*')([^']+)'\]/y;
  for (step.lastIndex = 1; step.lastIndex < path.length; ) {
    const match = step.exec(path);
    if (!match) return undefined;
    const [, index, key, quotedKey] = match;
    if (index === undefined) steps.push(key ?? quotedKey);
    else steps.push(index === '*' ? EVERY_ITEM : Number(index));
  }
  return steps;
}

/** `bare` leaves the quotes off a string, and `flat` gives the items of an array in place of the array. */
type Style = 'bare' | 'quoted' | 'flat';

/** An inner `[*]` leaves its brackets even where nothing matched. */
interface Selected {
  readonly texts: readonly string[];
  readonly isMatch: boolean;
}

const NOTHING: Selected = { texts: [], isMatch: false };

function joined(parts: readonly Selected[]): Selected {
  return { texts: parts.flatMap(({ texts }) => texts), isMatch: parts.some(({ isMatch }) => isMatch) };
}

function bracketed({ texts, isMatch }: Selected): Selected {
  return { texts: [`[${texts.join(',')}]`], isMatch };
}

function selectInEach(items: readonly JsonNode[], rest: readonly PathStep[], style: Style): Selected {
  if (rest[0] === EVERY_ITEM) return bracketed(joined(items.map((item) => select(item, rest.slice(1), 'flat'))));
  const parts = items.map((item) => select(item, rest, style === 'flat' ? 'flat' : 'quoted'));
  const matches = parts.filter(({ isMatch }) => isMatch).length;
  if (style === 'quoted' || matches > 1) return bracketed(joined(parts));
  return matches === 1 ? joined(parts) : NOTHING;
}

function select(node: JsonNode, path: readonly PathStep[], style: Style): Selected {
  if (path.length === 0) {
    if (style === 'flat' && node.kind === 'array') return joined(node.items.map((item) => select(item, path, style)));
    return { texts: [style === 'bare' ? plainTextOf(node) : jsonTextOf(node)], isMatch: true };
  }
  const [step, ...rest] = path;
  if (typeof step === 'string') {
    if (node.kind !== 'object') return NOTHING;
    const tried: Selected[] = [];
    for (const [at, item] of node.items.entries()) {
      if (node.keys[at] !== step || item.kind === 'null') continue;
      tried.push(select(item, rest, style));
      if (tried[tried.length - 1].isMatch) break;
    }
    return joined(tried);
  }
  if (node.kind !== 'array') return NOTHING;
  if (step === EVERY_ITEM) return selectInEach(node.items, rest, style);
  return step < node.items.length ? select(node.items[step], rest, rest[0] === EVERY_ITEM ? 'quoted' : style) : NOTHING;
}

export function textAtPath(text: string, path: readonly PathStep[] | undefined): string | null {
  const root = path && parseJson(text, DIALECT);
  if (!root) return null;
  const { texts, isMatch } = select(root, path, 'bare');
  return isMatch ? texts.join(' ') : null;
}

/** Of a key that repeats, the last value that is not null. */
export function jsonTuple(text: string | null, ...keys: (string | null)[]): (string | null)[] {
  const root = text === null ? undefined : parseJson(text, DIALECT);
  return keys.map((key) => {
    if (root?.kind !== 'object') return null;
    const found = root.items.findLast((item, at) => root.keys[at] === key && item.kind !== 'null');
    return found ? plainTextOf(found) : null;
  });
}

export function jsonArrayLength(text: string): number | null {
  const root = parseJson(text, DIALECT);
  return root?.kind === 'array' ? root.items.length : null;
}

export function jsonObjectKeys(text: string): string[] | null {
  const root = parseJson(text, DIALECT);
  return root?.kind === 'object' ? root.keys : null;
}
