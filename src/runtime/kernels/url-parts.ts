// Finds a part of each URL of a column.
import { arena } from '../arena.ts';
import { classTables } from '../byte-classes.ts';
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

let urlClassBits: Uint8Array | undefined;

/** `parameter` is a key of the query with its `=`, or is empty. Any other part than Spark's is absent. */
export function findUrlPart(text: ByteRanges, part: string, parameter: Uint8Array): Spans {
  urlClassBits ??= classTables(URL_CLASSES);
  arena.beginFrame();
  const classesAt = arena.addressOf(urlClassBits);
  const parameterAt = arena.addressOf(parameter);
  const configure = (): void => kernel.setPart(classesAt, URL_PARTS.indexOf(part), parameterAt, parameter.length);
  return searchSpans(kernel, text, configure);
}
