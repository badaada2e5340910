// Errors in a statement, each with its line and position.
import { FeatmillError, UsageError } from '../errors.ts';

/** The statement, or the body of one of the user's functions. `path` leads to its key in the spec. */
export interface SqlSource {
  readonly text: string;
  readonly path: readonly string[];
}

export interface SourcePosition {
  readonly source: SqlSource;
  readonly offset: number;
}

export const SPLIT_HINT = 'split it over several stages';

export function describePosition({ source, offset }: SourcePosition): string {
  const lines = source.text.slice(0, offset).split('\n');
  const line = source.text.trimEnd().includes('\n') ? `line ${lines.length}, ` : '';
  return `${source.path.join('.')}, ${line}position ${lines[lines.length - 1].length + 1}`;
}

export function errorAt(position: SourcePosition, message: string, hint?: string): UsageError {
  return new UsageError(message, hint, [...position.source.path]).at(describePosition(position));
}

/** An error in the statement that has no position yet. `withPosition` catches it and adds one. */
export class AnalysisError extends FeatmillError {
  constructor(message: string, hint?: string) {
    super(2, message, hint);
  }
}

export function withPosition<T>(position: SourcePosition, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof AnalysisError ? errorAt(position, error.message, error.hint) : error;
  }
}
