// The stages that lead to a search, fitted to the file at hand.
import { UsageError } from '../errors.ts';
import { type Recipe, type StageRecord, titleOf } from '../pipeline/recipe.ts';
import { readStage } from '../pipeline/spec/stage-record.ts';
import { LSH_FAMILIES } from '../stages/lsh/families.ts';
import type { Family } from '../stages/lsh/family.ts';
import { requireStage } from '../stages/registry.ts';
import { type Field, findField, isVectorLike, itemType, type Schema } from '../table/schema.ts';

/** So many that two shingles of a pair of texts hardly ever share a slot. */
const TEXT_SLOTS = 2 ** 30;
/** No column has this name, so the stage can be bound to a file that already has its hashes. */
const UNWRITTEN_COLUMN = '\0hashes';

export interface Shingling {
  readonly column: string;
  readonly length: number;
  readonly unit: 'word' | 'character';
}

/** Text as its set of shingles. Letter case and the amount of white space make no difference. */
export function textRecipe({ column: inputCol, length, unit }: Shingling): Recipe {
  const splitting = unit === 'word' ? {} : { pattern: '\\S', gaps: false };
  const stages: [string, object][] = [
    ['RegexTokenizer', splitting],
    ['NGram', { n: length }],
    ['HashingTF', { numFeatures: TEXT_SLOTS, binary: true }],
    ['MinHashLSH', {}],
  ];
  return { stages: stages.map(([type, params], at) => readStage(requireStage(type), { inputCol, ...params }, at + 1)) };
}

export function familyOf({ stages }: Recipe): Family {
  const last = stages.at(-1);
  const family = last && LSH_FAMILIES.get(last.type);
  if (family) return family;
  const found = last ? `it is ${titleOf(last)}` : 'there is no stage';
  throw new UsageError(
    `the last stage must be an LSH stage, but ${found}`,
    'end with MinHashLSH or BucketedRandomProjectionLSH, or give --text COLUMN in place of a spec',
  );
}

function inputsOf({ params }: StageRecord): string[] {
  return (params.inputCols as string[] | undefined) ?? [(params.inputCol as string | undefined) ?? ''];
}

/** The file's column that has the name and the type of the stage's result. */
function hashFieldOf({ params }: StageRecord, schema: Schema): Field | undefined {
  const field = params.outputCol === undefined ? undefined : findField(schema, params.outputCol as string);
  return field && isVectorLike(itemType(field.type) ?? 'string') ? field : undefined;
}

export interface Suited {
  readonly recipe: Recipe;
  readonly hashColumn?: string;
  /** The file is what the stages made, so only the last of them is left. */
  readonly isTransformed: boolean;
}

/** The LSH stage is left to name the vectors: it writes no column and drops no row. */
export function suitedTo(schema: Schema, recipe: Recipe): Suited {
  const last = recipe.stages[recipe.stages.length - 1];
  const hashColumn = hashFieldOf(last, schema)?.name;
  const hasVectors = inputsOf(last).every((name) => (findField(schema, name)?.type ?? 'string') !== 'string');
  const isTransformed = hashColumn !== undefined && hasVectors;
  const params = { ...last.params, outputCol: UNWRITTEN_COLUMN, handleInvalid: 'keep' };
  const stages = [...(isTransformed ? [] : recipe.stages.slice(0, -1)), { ...last, params }];
  return { recipe: { ...recipe, stages }, hashColumn, isTransformed };
}
