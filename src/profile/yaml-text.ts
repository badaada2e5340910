// Writes YAML for people to read, without loading the YAML library.

import type { Json } from '../codecs.ts';
import { printable } from '../errors.ts';

const LONGEST_LIST_LINE = 90;

/** A value as YAML. Given an `indent`, a long list goes on over several lines. */
export function yamlValue(value: Json, indent?: string): string {
  if (!Array.isArray(value)) {
    const isPlainWord =
      typeof value === 'string' && /^[a-z_][\w./-]*$/i.test(value) && !/^(true|false|null)$/i.test(value);
    return isPlainWord ? value : printable(JSON.stringify(value));
  }
  const lines: string[] = [];
  for (const item of value.map((entry) => yamlValue(entry))) {
    const last = lines.length - 1;
    const fits = last >= 0 && (indent === undefined || lines[last].length + item.length < LONGEST_LIST_LINE);
    if (fits) lines[last] += `, ${item}`;
    else lines.push(item);
  }
  return `[${lines.join(`,\n${indent}`)}]`;
}
