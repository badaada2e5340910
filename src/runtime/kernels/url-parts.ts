// Finds a part of each URL of a column.
import { arena } from '../arena.ts';
import { UrlPartsKernel } from '../kernel-bindings.ts';
import { type Spans, searchSpans } from '../span-search.ts';
import type { ByteRanges } from './text.ts';

const kernel = new UrlPartsKernel(arena);

const URL_PARTS = ['PROTOCOL', 'HOST', 'AUTHORITY', 'PATH', 'FILE', 'QUERY', 'REF'];
/** Letters, digits, hexadecimal digits, and what may stand in a scheme, a host's label, a path and a query. */
const URL_CLASSES = [
  /[a-zA-Z]/,
  /\d/,
  /[\da-fA-F]/,
  /[a-zA-Z\d+.-]/,
  /[a-zA-Z\d-]/,
  /[\w!$&'()*+,./:;=@~-]/,
  /[\w!$&'()*+,./:;=@~?[\]-]/,
];

/** 16 bytes for each class. The character 16h + l is in it if byte l has bit h. */
function classTables(): Uint8Array {
  const tables = new Uint8Array(16 * URL_CLASSES.length);
  for (const [kind, pattern] of URL_CLASSES.entries()) {
    for (let byte = 0; byte < 128; byte++) {
      if (pattern.test(String.fromCharCode(byte))) tables[16 * kind + (byte & 15)] |= 1 << (byte >> 4);
    }
  }
  return tables;
}

let urlClassBits: Uint8Array | undefined;

/** `parameter` is a key of the query with its `=`, or is empty. Any other part than Spark's is absent. */
export function findUrlPart(text: ByteRanges, part: string, parameter: Uint8Array): Spans {
  urlClassBits ??= classTables();
  arena.beginFrame();
  const classesAt = arena.addressOf(urlClassBits);
  const parameterAt = arena.addressOf(parameter);
  const configure = (): void => kernel.setPart(classesAt, URL_PARTS.indexOf(part), parameterAt, parameter.length);
  return searchSpans(kernel, text, configure);
}
