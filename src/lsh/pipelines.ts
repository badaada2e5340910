// Builds the pipeline that prepares rows for a search, and adapts it to the input file's columns.
import { UsageError } from '../errors.ts';
import { type Pipeline, type StageRecord, titleOf } from '../pipeline/pipeline.ts';
import { readStage } from '../pipeline/spec/stage-record.ts';
import { LSH_FAMILIES } from '../stages/lsh/families.ts';
import type { LshFamily } from '../stages/lsh/family.ts';
import { SHINGLE_SLOTS } from '../stages/lsh/shingles.ts';
import { type Shingling, splittingOf } from '../stages/lsh/text-tokens.ts';
import { requireStage } from '../stages/registry.ts';
import { type Field, findField, isVectorLike, itemType, type Schema } from '../table/schema.ts';

/** No real column has this name, so the LSH stage can be bound even to a file that already has its output column. */
const UNWRITTEN_COLUMN = '\0hashes';
const TOKEN_COLUMN = '\0tokens';
const SLOT_COLUMN = '\0slots';

/** The pipeline that `--text` stands for. A local search uses only its hash family, and makes the shingles itself. */
export function textPipeline(column: string, unit: Shingling['unit']): Pipeline {
  const stages: [string, object][] = [
    ['RegexTokenizer', { inputCol: column, outputCol: TOKEN_COLUMN, ...splittingOf(unit) }],
    ['HashingTF', { inputCol: TOKEN_COLUMN, outputCol: SLOT_COLUMN, numFeatures: SHINGLE_SLOTS }],
    ['MinHashLSH', { inputCol: SLOT_COLUMN }],
  ];
  return { stages: stages.map(([type, params], at) => readStage(requireStage(type), params, at + 1)) };
}

/** The pipeline that `--vector` stands for. The search is exact or tuned, so the stage's own tables are never used. */
export function vectorPipeline(column: string): Pipeline {
  return { stages: [readStage(requireStage('BucketedRandomProjectionLSH'), { inputCol: column, bucketLength: 1 }, 1)] };
}

export function familyOf({ stages }: Pipeline): LshFamily {
  const last = stages.at(-1);
  const family = last && LSH_FAMILIES.get(last.type);
  if (family) return family;
  const found = last ? `it is ${titleOf(last)}` : 'there is no stage';
  throw new UsageError(
    `the last stage must be an LSH stage, but ${found}`,
    'end with MinHashLSH or BucketedRandomProjectionLSH, or give --text COLUMN or --vector COLUMN in place of a spec',
  );
}

function inputsOf({ params }: StageRecord): string[] {
  return (params.inputCols as string[] | undefined) ?? [(params.inputCol as string | undefined) ?? ''];
}

/** The file's column of precomputed hashes: the one with the name and the type of the stage's output. */
function hashFieldOf({ params }: StageRecord, schema: Schema): Field | undefined {
  const field = params.outputCol === undefined ? undefined : findField(schema, params.outputCol as string);
  return field && isVectorLike(itemType(field.type) ?? 'string') ? field : undefined;
}

export interface SearchPipeline {
  readonly pipeline: Pipeline;
  readonly hashColumn?: string;
  /** The file is already the pipeline's output, so only the LSH stage is kept. */
  readonly isTransformed: boolean;
}

/**
 * Adapts the pipeline to the file. Its LSH stage then only identifies the vectors: it writes no column and drops no
 * row.
 */
export function searchPipelineFor(schema: Schema, pipeline: Pipeline): SearchPipeline {
  const last = pipeline.stages[pipeline.stages.length - 1];
  const hashColumn = hashFieldOf(last, schema)?.name;
  const hasVectors = inputsOf(last).every((name) => (findField(schema, name)?.type ?? 'string') !== 'string');
  const isTransformed = hashColumn !== undefined && hasVectors;
  const params = { ...last.params, outputCol: UNWRITTEN_COLUMN, handleInvalid: 'keep' };
  const stages = [...(isTransformed ? [] : pipeline.stages.slice(0, -1)), { ...last, params }];
  return { pipeline: { ...pipeline, stages }, hashColumn, isTransformed };
}
