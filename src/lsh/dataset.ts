// The first input of an `lsh` command. The spec is fitted on it, and a second input or a key is hashed the same way.

import type { Environment } from '../engine/environment.ts';
import { modelOf } from '../engine/model-of-run.ts';
import { Run } from '../engine/run.ts';
import { quote, UsageError } from '../errors.ts';
import type { OpenedFile } from '../formats/io/input-files.ts';
import { type Pipeline, type StageRecord, titleOf } from '../pipeline/pipeline.ts';
import type { InputSettings } from '../pipeline/spec/settings.ts';
import { adaptInput } from '../stages/kit/input-adapters.ts';
import type { LshFamily, TableParams } from '../stages/lsh/family.ts';
import { hyperplaneFamily } from '../stages/lsh/hyperplanes.ts';
import { SHINGLE_SLOTS } from '../stages/lsh/shingles.ts';
import { type SketchPlan, sketcher, type VectorForm } from '../stages/lsh/sketch.ts';
import type { Shingling } from '../stages/lsh/text-tokens.ts';
import { makeBatch } from '../table/batch.ts';
import type { VectorColumn } from '../table/columns.ts';
import { familyOf, searchPipelineFor } from './pipelines.ts';
import { Segments } from './segments.ts';
import { fittedRun, type JoinSide, lastStep, openInput, openSecondInput, sketchRows, textRun } from './side.ts';
import { tune } from './tuning.ts';

export interface SearchRequest {
  readonly pipeline: Pipeline;
  readonly settings: InputSettings;
  /** Set, with `text`, when the pipeline comes from `textPipeline`. */
  readonly shingleLength?: number;
  readonly text?: Omit<Shingling, 'length'>;
  /** With `vectorPipeline`: the distance is 1 minus the cosine. */
  readonly isCosine?: boolean;
  /**
   * Tunes the tables for this recall at this distance, instead of using the stage's. A recall of 1 is an exact search.
   */
  readonly recallTarget?: { readonly recall: number; readonly distance: number };
}

/** Vectors larger than this are stored as sparse. */
const WIDEST_DENSE = 2 ** 16;

function formOf({ metric }: LshFamily, isSparse: boolean): VectorForm {
  if (metric === 'jaccard') return 'sets';
  return isSparse ? 'sparse' : 'dense';
}

function hashingOf(
  record: StageRecord,
  family: LshFamily,
  size: number,
  { recallTarget }: SearchRequest,
): SketchPlan['hashing'] {
  const own = record.params as TableParams;
  if (!recallTarget) return { params: own, state: record.state };
  const params = tune(family, own, size, recallTarget.distance, recallTarget.recall);
  return params && { params, state: family.draw(params, size) };
}

export function planOf(run: Run, family: LshFamily, request: SearchRequest): SketchPlan {
  const { record, context } = lastStep(run);
  const [field] = context.inputs;
  const size = family.inputSize?.(record.state) ?? field.size;
  const form = formOf(family, field.sparse || (size ?? 0) > WIDEST_DENSE);
  const hashing = hashingOf(record, family, size ?? 0, request);
  return { type: record.type, form, isCosine: request.isCosine, size, hashing };
}

function textPlanOf(family: LshFamily, request: SearchRequest): SketchPlan | undefined {
  const { pipeline, text, shingleLength } = request;
  if (!text || shingleLength === undefined) return undefined;
  const record = pipeline.stages[pipeline.stages.length - 1];
  const hashing = hashingOf(record, family, SHINGLE_SLOTS, request);
  const shingling = { ...text, length: shingleLength };
  return { type: record.type, form: 'shingles', shingling, size: SHINGLE_SLOTS, hashing };
}

export class SearchDataset {
  private constructor(
    readonly side: JoinSide,
    readonly family: LshFamily,
    readonly plan: SketchPlan,
    private readonly request: SearchRequest,
    private readonly environment: Environment,
  ) {}

  static async open(
    files: readonly OpenedFile[],
    request: SearchRequest,
    environment: Environment,
  ): Promise<SearchDataset> {
    const family = request.isCosine ? hyperplaneFamily : familyOf(request.pipeline);
    const input = await openInput(files, request.settings, request.pipeline, environment);
    const textPlan = textPlanOf(family, request);
    return input.retryingInference(async () => {
      if (textPlan?.shingling) {
        const run = await textRun(request.pipeline, textPlan.shingling.column, input, environment);
        return new SearchDataset(await sketchRows(run, textPlan, environment), family, textPlan, request, environment);
      }
      const { pipeline, hashColumn, isTransformed } = searchPipelineFor(input.schema, request.pipeline);
      const run = await fittedRun(pipeline, input, environment);
      const plan = planOf(run, family, request);
      const side = await sketchRows(run, withHashColumn(plan, hashColumn, request, environment), environment);
      const fitted = isTransformed ? request.pipeline : withOutputOf(request.pipeline, modelOf(run));
      return new SearchDataset(
        side,
        family,
        { ...plan, size: side.size },
        { ...request, pipeline: fitted },
        environment,
      );
    });
  }

  async sketchOther(files: readonly OpenedFile[]): Promise<JoinSide> {
    const { plan, request, environment } = this;
    const input = await openSecondInput(files, request.settings, request.pipeline, environment);
    return input.retryingInference(async () => {
      if (plan.shingling) {
        return sketchRows(
          await textRun(request.pipeline, plan.shingling.column, input, environment),
          plan,
          environment,
          this.side,
        );
      }
      const { pipeline, hashColumn } = searchPipelineFor(input.schema, request.pipeline);
      const run = await Run.open(pipeline, input, environment);
      const { unfitted } = run;
      if (unfitted && unfitted !== lastStep(run).record) {
        const message = `${titleOf(unfitted)} cannot be fitted, since the first input has already been through it`;
        throw new UsageError(message, 'name the model that made that input, in place of the spec');
      }
      const ready = unfitted ? await fittedRun(pipeline, input, environment) : run;
      return sketchRows(ready, withHashColumn(plan, hashColumn, request, environment), environment, this.side);
    });
  }

  /** Hashes the vector of `--key` as an input of one row. */
  sketchKey(key: VectorColumn): Segments {
    const { size = key.size, form } = this.plan;
    if (form === 'shingles')
      throw new UsageError('--key is a vector, so it cannot be used with --text', 'give --queries');
    if (key.size !== size) {
      throw new UsageError(`the key has size ${key.size}, but the rows have size ${size}`, 'give a key of their size');
    }
    const adapter = adaptInput({ name: 'key', type: 'vector' }, ['vector'], '--key');
    const sketches = sketcher(this.plan, adapter)(makeBatch(1, [['key', key]]));
    if (sketches.count === 0) {
      const ofZeros = form === 'sets' ? 'is all zeros, an empty set' : 'is all zeros, which has no direction';
      const fault = form === 'sets' || key.values.every(Number.isFinite) ? ofZeros : 'has a slot that is not finite';
      throw new UsageError(`the key ${fault}, so no row is near it`, 'give another key');
    }
    const segments = new Segments(this.environment);
    segments.add(sketches, 0);
    segments.finish();
    return segments;
  }
}

/** Reuses a hash column in the file. It comes from the stage's own tables, so it is ignored if the tables are tuned. */
function withHashColumn(
  plan: SketchPlan,
  hashColumn: string | undefined,
  { recallTarget }: SearchRequest,
  environment: Environment,
): SketchPlan {
  if (hashColumn === undefined || recallTarget) return plan;
  environment.warn(`using the hashes in column ${quote(hashColumn)}`);
  return { ...plan, hashColumn };
}

/** The fitted pipeline, with the LSH stage's `outputCol` restored to the one in the user's spec. */
export function withOutputOf(written: Pipeline, fitted: Pipeline): Pipeline {
  const { outputCol } = written.stages[written.stages.length - 1].params;
  const last = fitted.stages[fitted.stages.length - 1];
  return { ...fitted, stages: fitted.stages.with(-1, { ...last, params: { ...last.params, outputCol } }) };
}
