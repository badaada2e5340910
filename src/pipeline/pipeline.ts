// Pipelines and models as plain data: a list of stages, and for a model the schema of its training data.

import type { Path } from '../codecs.ts';
import type { TextDialect, TrainingNotation } from '../formats/format.ts';
import type { Params } from '../stages/kit/params.ts';
import type { Categories, DataType, Slot } from '../table/schema.ts';

/** One stage as plain data: it is saved, or sent to a worker, as it is. */
export interface StageRecord {
  readonly type: string;
  readonly params: Params;
  /** What the fit learned. Absent before the fit, and for a stage that learns nothing. */
  readonly state?: unknown;
  /** Its position in the spec or model, from 1. */
  readonly number: number;
}

export interface TrainingColumn extends TrainingNotation {
  readonly name: string;
  readonly type: DataType;
  /** The fit did not use this column or never saw it, so new data is not held to the type. */
  readonly assumed?: boolean;
  /** Text such as `007` that a stage read as numbers. */
  readonly numeric?: boolean;
  /** The structs and maps in a `json` column, as SQL reads them. */
  readonly sqlType?: string;
  readonly categories?: Categories;
  readonly size?: number;
  readonly sparse?: boolean;
  readonly slots?: Slot[];
}

/** How the training data was read, so that new data is read alike. */
export interface TrainingSchema extends TextDialect {
  readonly columns: TrainingColumn[];
  readonly nulls?: string[];
  readonly indexBase?: number;
  readonly numFeatures?: number;
}

export interface Model {
  readonly input: TrainingSchema;
  readonly stages: readonly StageRecord[];
}

export interface Pipeline {
  readonly stages: readonly StageRecord[];
  /** Only a model has this. Its stages are fitted, and name their columns with no patterns. */
  readonly input?: TrainingSchema;
  /** The file and line of a key, where there is a file. */
  locate?(path: Path): string;
  /** The same for a setting of the output, unless a flag gave it. */
  locateOutput?(path: Path): string | undefined;
}

export function titleOf({ number, type }: StageRecord): string {
  return `stage ${number} (${type})`;
}
