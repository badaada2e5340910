// The failures that a user is told of, and the helpers that word their messages.
import { closest, distance } from 'fastest-levenshtein';
import { FeatmillError } from './featmill-error.ts';

export { FeatmillError };

/** A bad command line, spec or model. `path` leads to the key at fault, so that its line can be given. */
export class UsageError extends FeatmillError {
  constructor(
    message: string,
    hint?: string,
    readonly path: (string | number)[] = [],
  ) {
    super(2, message, hint);
  }
}

/** Bad data or failed I/O. */
export class DataError extends FeatmillError {
  constructor(message: string, hint?: string) {
    super(1, message, hint);
  }
}

/** Bad data in one row of a batch. The engine turns the row into a file and a line. */
export class RowError extends DataError {
  constructor(
    override readonly row: number,
    message: string,
    hint?: string,
  ) {
    super(message, hint);
  }
}

/** Bad data on one line of a chunk, counted from 0. The engine adds the file and the lines before. */
export class LineError extends DataError {
  constructor(
    readonly line: number,
    message: string,
    hint?: string,
  ) {
    super(message, hint);
  }
}

/** A line that may only be bad because the types or the dialect were inferred from the head of the input. */
export class InferenceError extends LineError {}

export function workerDied(cause: string): DataError {
  return new DataError(`a worker thread died: ${cause}`, 'try fewer --threads, which need less memory');
}

const LONGEST_QUOTE = 60;
const MOST_LISTED = 12;
const LONGEST_COMPARED = 200;

/** Makes control characters visible, so that data cannot drive a terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (character) => {
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
}

/** A user's name or value as it appears in a message. */
export function quote(text: string): string {
  const shown = text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text;
  return printable(JSON.stringify(shown));
}

export function nearestName(name: string, candidates: readonly string[]): string | undefined {
  if (candidates.length === 0) return undefined;
  const folded = candidates.map((candidate) => candidate.toLowerCase());
  const wanted = name.toLowerCase().slice(0, LONGEST_COMPARED);
  const best = closest(wanted, folded);
  const isNear = distance(wanted, best) <= Math.max(2, wanted.length / 3);
  return isNear ? candidates[folded.indexOf(best)] : undefined;
}

/** The hint for an unknown name: the near one, or else the choices. */
export function suggest(name: string, candidates: readonly string[]): string {
  const near = nearestName(name, candidates);
  if (near !== undefined) return `did you mean ${quote(near)}?`;
  if (candidates.length === 0) return 'there are none to choose from';
  const more = candidates.length > MOST_LISTED ? `, and ${candidates.length - MOST_LISTED} more` : '';
  return `the choices are ${printable(candidates.slice(0, MOST_LISTED).join(', '))}${more}`;
}

/** `1 row`, `1,200 rows`. */
export function counted(count: number, noun: string): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${noun}${count === 1 ? '' : 's'}`;
}
