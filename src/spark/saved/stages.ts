// Converts between a stage that Spark saved and a stage of featmill, by way of the stage's adapter.
import { UsageError } from '../../errors.ts';
import type { StageRecord } from '../../pipeline/pipeline.ts';
import { readStage } from '../../pipeline/spec/stage-record.ts';
import type { Stage } from '../../stages/kit/stage.ts';
import { requireStage, STAGES } from '../../stages/registry.ts';
import { adapterOf } from '../adapters/table.ts';
import type { SparkStage } from '../rewrite/stage-builder.ts';
import { FEATURE_PACKAGE, readSavedData, type SavedStage, type StageToSave, withFolderContext } from './folder.ts';
import type { FolderLayout, SavedLayout } from './layout.ts';
import { paramsToSave, writtenParams } from './params.ts';

/** Undefined unless Spark has a model class for the stage. */
function layoutOf(type: string): SavedLayout | FolderLayout | undefined {
  const { layout } = adapterOf(type);
  return layout === 'inlined' ? undefined : layout;
}

/** Undefined if it is not a feature stage. */
export function stageOfClass({ className }: SavedStage): Stage | undefined {
  return STAGES.find(({ name, beyondSpark }) => {
    if (beyondSpark) return false;
    const stageClass = FEATURE_PACKAGE + name;
    return className === stageClass || (layoutOf(name) !== undefined && className === `${stageClass}Model`);
  });
}

/** Whether Spark has yet to fit it. */
export function isEstimator(saved: SavedStage): boolean {
  const stage = stageOfClass(saved);
  if (!stage || saved.className !== FEATURE_PACKAGE + stage.name) return false;
  return typeof adapterOf(stage.name).fit === 'function';
}

export function recordOfSaved(saved: SavedStage, number: number): Promise<StageRecord> {
  return withFolderContext(saved.folder, async () => {
    const stage = stageOfClass(saved);
    if (!stage) throw new UsageError(`${saved.className} is not a feature stage`);
    const record = readStage(stage, writtenParams(saved, stage), number);
    const layout = layoutOf(stage.name);
    if (!layout || isEstimator(saved)) return record;
    if ('readFolder' in layout) return { ...record, ...(await layout.readFolder(saved, record.params)) };
    const state = layout.read(await readSavedData(saved), record.params);
    return { ...record, params: { ...record.params, ...layout.impliedParams?.(state) }, state };
  });
}

/** With a state the stage is saved as Spark's model, and without one as its estimator or transformer. */
export function stageToSave({ type, params, state }: SparkStage): StageToSave {
  if (requireStage(type).beyondSpark) throw new TypeError(`Spark has no ${type}: its adapter must rewrite it`);
  const saved = paramsToSave(params, requireStage(type));
  if (state === undefined) return { className: FEATURE_PACKAGE + type, params: saved };
  const layout = layoutOf(type);
  if (!layout) throw new TypeError(`the state of ${type} would be lost: its adapter has no layout`);
  const className = `${FEATURE_PACKAGE}${type}Model`;
  if ('writeFolder' in layout) return { className, params: saved, ...layout.writeFolder(state, params) };
  for (const name of layout.omittedParams ?? []) delete saved[name];
  return { className, params: saved, data: layout.write(state, params) };
}
