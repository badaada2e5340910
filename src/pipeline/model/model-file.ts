// The model as a JSON file. docs/models.md describes it.

import { anything, int, isMapping, type Json, list, mismatch, object, pathText, text } from '../../codecs.ts';
import { FeatmillError, UsageError } from '../../errors.ts';
import { releaseBuffer } from '../../runtime/release.ts';
import type { LearnedTargets } from '../../stages/categories/target-encodings.ts';
import { paramsCodec } from '../../stages/kit/params.ts';
import type { Stage } from '../../stages/kit/stage.ts';
import { requireStage } from '../../stages/registry.ts';
import { toOwned } from '../../typed-arrays.ts';
import type { Model, StageRecord } from '../pipeline.ts';
import { bindSteps } from '../steps.ts';
import { jsonParts, jsonText } from './json-text.ts';
import { parseModelJson } from './parse-json.ts';
import { schemaOfTraining, trainingSchemaCodec, versionHolding } from './training-schema.ts';

/** The newest that this release reads. */
export const FORMAT_VERSION = 2;

const savedStage = object({ type: text, params: anything, state: anything });
const savedModel = object({ formatVersion: anything, input: trainingSchemaCodec, stages: list(savedStage) });

function stateCodec(stage: Stage): Extract<Stage, { kind: 'columns' }>['state'] {
  return stage.kind === 'columns' ? stage.state : undefined;
}

export function stageJson({ type, params, state }: StageRecord): { type: string; params: Json; state?: Json } {
  const stage = requireStage(type);
  const learned = state === undefined ? undefined : stateCodec(stage)?.write(state);
  return { type, params: paramsCodec(stage.params).write(params), state: learned };
}

function needsVersion2({ type, params, state }: StageRecord): boolean {
  const stage = requireStage(type);
  if (stage.beyondSpark) return true;
  if (stage.name !== 'TargetEncoder') return false;
  return params.ordered !== undefined || (state as LearnedTargets[]).some(({ classes }) => classes !== undefined);
}

/** The lowest that holds the model, so that older releases open as many models as they can. */
export function formatVersionOf({ input, stages }: Model): number {
  return stages.some(needsVersion2) ? 2 : versionHolding(input);
}

function savedJson(model: Model): Json {
  const { input, stages } = model;
  return {
    formatVersion: formatVersionOf(model),
    input: trainingSchemaCodec.write(input),
    stages: stages.map(stageJson),
  };
}

export function modelText(model: Model): string {
  return jsonText(savedJson(model));
}

/** Writes the model a part at a time, as one with millions of labels is too large to hold twice. */
export async function writeModel(model: Model, file: { write(bytes: Uint8Array): Promise<void> }): Promise<void> {
  for (const part of jsonParts(savedJson(model))) {
    const copy = toOwned(part);
    await file.write(copy);
    releaseBuffer(copy);
  }
}

function readSavedStage(saved: { type: string; params?: unknown; state?: unknown }, index: number): StageRecord {
  const path = ['stages', index];
  const within = <T>(key: string, work: () => T): T => {
    try {
      return work();
    } catch (error) {
      throw error instanceof UsageError ? error.at(pathText([...path, key])) : error;
    }
  };
  const stage = within('type', () => requireStage(saved.type));
  const params = paramsCodec(stage.params).read(saved.params, [...path, 'params']);
  within('params', () => stage.check?.(params));
  const codec = stateCodec(stage);
  if (!codec && saved.state !== undefined) throw mismatch('absent', saved.state, [...path, 'state']);
  return { type: stage.name, params, state: codec?.read(saved.state, [...path, 'state']), number: index + 1 };
}

function parseJson(source: string | Uint8Array): unknown {
  try {
    return parseModelJson(typeof source === 'string' ? Buffer.from(source) : source);
  } catch (error) {
    throw new UsageError(`this is not a whole model, as its JSON is broken: ${(error as Error).message}`);
  }
}

function requireKnownVersion(value: unknown): void {
  if (!isMapping(value) || value.formatVersion === undefined) {
    throw new UsageError('this is not a model, as it has no formatVersion', 'make one with featmill fit');
  }
  const version = int({ min: 1 }).read(value.formatVersion, ['formatVersion']);
  if (version <= FORMAT_VERSION) return;
  const message = `the model has formatVersion ${version}, which is newer than the ${FORMAT_VERSION} that this featmill reads`;
  throw new UsageError(message, 'upgrade featmill');
}

/** Checks each part, and then that the stages fit each other and the training schema. */
async function checkedModel(name: string, parse: () => unknown): Promise<Model> {
  try {
    const value = parse();
    requireKnownVersion(value);
    const { input, stages: saved } = savedModel.read(value, []);
    const stages = saved.map(readSavedStage);
    await bindSteps(stages, schemaOfTraining(input), (error, { number }) => error.at(pathText(['stages', number - 1])));
    return { input, stages };
  } catch (error) {
    if (!(error instanceof FeatmillError)) throw error;
    throw new UsageError(error.message, error.hint ?? 'restore the file, or fit the model again').at(name);
  }
}

/** `name` stands in front of an error's message. */
export function parseModel(source: string | Uint8Array, name: string): Promise<Model> {
  return checkedModel(name, () => parseJson(source));
}

/** A model whose JSON is already parsed. */
export function readModel(value: unknown): Promise<Model> {
  return checkedModel('the model', () => value);
}
