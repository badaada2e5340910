// Opens a reader, without asking it for columns that are nested or that the data need not have.
import { UsageError } from '../errors.ts';
import type { DataSource, InputFile, Reader, ReadOptions } from '../formats/format.ts';
import { parentOf } from '../formats/nested/nesting.ts';
import { findField } from '../table/schema.ts';

export interface SourceRequest {
  readonly reader: Reader;
  readonly files: readonly InputFile[];
  readonly options: ReadOptions;
  readonly optional: readonly string[];
  /** The JSON reader makes a column of nulls for any name that it is given a type for. */
  readonly addsAbsentColumns: boolean;
  notify(message: string): void;
}

function without(options: ReadOptions, names: readonly string[]): ReadOptions {
  const isKept = ([name]: [string, unknown]): boolean => !names.includes(name);
  return {
    ...options,
    types: new Map([...options.types].filter(isKept)),
    trainingTypes: new Map([...options.trainingTypes].filter(isKept)),
  };
}

export function typedNames({ types, trainingTypes }: ReadOptions): string[] {
  return [...new Set([...types.keys(), ...trainingTypes.keys()])];
}

export async function openSource(request: SourceRequest): Promise<DataSource> {
  const { reader, files, options, optional, notify } = request;
  const uncertain = typedNames(options).filter((name) => name.includes('.') || optional.includes(name));
  if (uncertain.length === 0 || !request.addsAbsentColumns) {
    try {
      return await reader.open(files, options, notify);
    } catch (error) {
      if (uncertain.length === 0 || !(error instanceof UsageError)) throw error;
    }
  }
  let trial = await reader.open(files, without(options, uncertain), () => {});
  const isAbsent = (name: string): boolean => !findField(trial.schema, name);
  const isNested = (name: string): boolean => parentOf(name, trial.schema) !== undefined;
  const mayAppearLater = request.addsAbsentColumns && uncertain.some((name) => isAbsent(name) && !isNested(name));
  if (mayAppearLater && trial.inferFromAll) trial = await trial.inferFromAll();
  const leftOut = uncertain.filter((name) => isAbsent(name) && (isNested(name) || optional.includes(name)));
  const source = await reader.open(files, without(options, leftOut), notify);
  return mayAppearLater && source.inferFromAll ? source.inferFromAll() : source;
}
