// YAML as plain values, with the line of every key. Unquoted scalars keep their spelling, as PlainScalars.
import { isAlias, isMap, isScalar, isSeq, LineCounter, type Node, parseDocument, type YAMLMap } from 'yaml';
import { isMapping, type Path, PlainScalar } from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';

export interface YamlFile {
  readonly value: unknown;
  /** The line of the key, or of the nearest one above it that exists. */
  lineOf(path: Path): number;
}

const MOST_ALIASED_VALUES = 1_000_000;

const HINTS: Record<string, string> = {
  TAB_AS_INDENT: 'indent with spaces',
  DUPLICATE_KEY: 'keep one of them',
  MULTIPLE_DOCS: 'a spec is one YAML document',
};
const QUOTE_HINT =
  'check the indentation, and put quotes around a value that starts with one of ! * & { [ % @ or holds ": "';

export function parseYaml(text: string, name: string): YamlFile {
  const lineCounter = new LineCounter();
  const lineAt = (offset: number): number => lineCounter.linePos(offset).line;
  const refuse = (offset: number, message: string, hint: string): UsageError => {
    return new UsageError(message, hint).at(`${name}:${lineAt(offset)}`);
  };
  const document = parseDocument(text.replace(/\r(?!\n)/g, '\n'), {
    lineCounter,
    intAsBigInt: true,
    prettyErrors: false,
  });
  const fault = document.errors[0] ?? document.warnings.find(({ code }) => code === 'TAG_RESOLVE_FAILED');
  if (fault) {
    const hint = /^```/m.test(text) ? 'remove the lines of ``` around the spec' : (HINTS[fault.code] ?? QUOTE_HINT);
    throw refuse(fault.pos[0], `this is not valid YAML: ${fault.message}`, hint);
  }

  const lines = new Map<string, number>();
  const counts = { aliases: 0, aliasedValues: 0 };

  function convertMap(node: YAMLMap, path: Path, isAliased: boolean): Record<string, unknown> {
    const entries = new Map<string, unknown>();
    for (const { key, value } of node.items) {
      const offset = (key as Node | null)?.range?.[0] ?? node.range?.[0] ?? 0;
      if (!isScalar(key)) throw refuse(offset, 'a key must be a single word', QUOTE_HINT);
      const keyName = key.source ?? String(key.value);
      const isMerge = keyName === '<<' && key.type === 'PLAIN';
      const converted = convert(value as Node | null, isMerge ? path : [...path, keyName], isAliased, offset);
      if (!isMerge) {
        entries.set(keyName, converted);
        continue;
      }
      const inherited = [converted].flat().filter(isMapping).flatMap(Object.entries);
      for (const [inheritedKey, item] of inherited) entries.set(inheritedKey, entries.get(inheritedKey) ?? item);
    }
    return Object.fromEntries(entries);
  }

  function convert(node: Node | null, path: Path, isAliased: boolean, offset = node?.range?.[0] ?? 0): unknown {
    if (!isAliased && !lines.has(JSON.stringify(path))) lines.set(JSON.stringify(path), lineAt(offset));
    if (path.length > LIMITS.nesting) {
      throw refuse(offset, `the nesting is deeper than ${LIMITS.nesting}`, 'flatten it');
    }
    if (isAlias(node)) counts.aliases++;
    if (isAliased) counts.aliasedValues++;
    if (counts.aliases > LIMITS.yamlAliases || counts.aliasedValues > MOST_ALIASED_VALUES) {
      throw refuse(offset, `the aliases expand past the limit of ${LIMITS.yamlAliases}`, 'write the values out');
    }
    if (isAlias(node)) {
      const target = node.resolve(document);
      if (!target) throw refuse(offset, `there is no anchor for the alias *${node.source}`, QUOTE_HINT);
      return convert(target, path, true, offset);
    }
    if (isMap(node)) return convertMap(node, path, isAliased);
    if (isSeq(node)) return node.items.map((item, index) => convert(item as Node | null, [...path, index], isAliased));
    if (!isScalar(node)) return new PlainScalar('', null);
    return node.type === 'PLAIN' ? new PlainScalar(node.source ?? '', node.value) : node.value;
  }

  const value = convert(document.contents, [], false);
  function lineOf(path: Path): number {
    return lines.get(JSON.stringify(path)) ?? (path.length > 0 ? lineOf(path.slice(0, -1)) : 1);
  }
  return { value, lineOf };
}
