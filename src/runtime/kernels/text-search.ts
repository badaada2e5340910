// Finds a span within each string of a column: the value at a path of JSON, or a part of a URL.
import type { Owned } from '../../typed-arrays.ts';
import { arena } from '../arena.ts';
import { JsonPathKernel, UrlPartsKernel } from '../kernel-bindings.ts';
import type { ByteRanges } from './text.ts';

const jsonKernel = new JsonPathKernel(arena);
const urlKernel = new UrlPartsKernel(arena);

/** `Unusual` text is left to a general parser, and the span of `FoundJson` is a value that must be printed anew. */
export const Outcome = { Found: 0, Absent: 1, Unusual: 2, FoundJson: 3 } as const;

/** Ranges of the same bytes, which are empty where nothing was found. */
export interface Spans {
  readonly starts: Owned<Int32Array>;
  readonly ends: Owned<Int32Array>;
  readonly outcomes: Owned<Uint8Array>;
}

/** `configure` runs after the last allocation. */
function search(kernel: JsonPathKernel | UrlPartsKernel, text: ByteRanges, configure: () => void): Spans {
  const rows = text.starts.length;
  const bytesAt = arena.addressOf(text.bytes);
  const startsAt = arena.copyIn(text.starts);
  const endsAt = arena.copyIn(text.ends);
  const outcomesAt = arena.alloc(rows);
  configure();
  kernel.search(bytesAt, startsAt, endsAt, rows, outcomesAt);
  return {
    starts: arena.copyOut(Int32Array, startsAt, rows),
    ends: arena.copyOut(Int32Array, endsAt, rows),
    outcomes: arena.copyOut(Uint8Array, outcomesAt, rows),
  };
}

const MAX_INDEX = 2 ** 31 - 1;

/** A step is a key's bytes, or an index. There is at least one. */
export function findAtJsonPath(text: ByteRanges, path: readonly (Uint8Array | number)[]): Spans {
  arena.beginFrame();
  const words = path.flatMap((step) => {
    return typeof step === 'number' ? [0, Math.min(step, MAX_INDEX)] : [arena.addressOf(step), step.length];
  });
  const pathAt = arena.addressOf(Int32Array.from(words));
  return search(jsonKernel, text, () => jsonKernel.setPath(pathAt, path.length));
}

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

function classBitsOf(byte: number): number {
  const character = String.fromCharCode(byte);
  return URL_CLASSES.reduce((bits, pattern, bit) => (pattern.test(character) ? bits | (1 << bit) : bits), 0);
}

let urlClassBits: Uint8Array | undefined;

/** `parameter` is a key of the query with its `=`, or is empty. Any other part than Spark's is absent. */
export function findUrlPart(text: ByteRanges, part: string, parameter: Uint8Array): Spans {
  urlClassBits ??= new Uint8Array(256).map((_, byte) => classBitsOf(byte));
  arena.beginFrame();
  const classesAt = arena.addressOf(urlClassBits);
  const parameterAt = arena.addressOf(parameter);
  const configure = (): void => urlKernel.setPart(classesAt, URL_PARTS.indexOf(part), parameterAt, parameter.length);
  return search(urlKernel, text, configure);
}
