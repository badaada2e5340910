// One of our stages from one that Spark saved, and back.
import { UsageError } from '../../errors.ts';
import type { StageRecord } from '../../pipeline/pipeline.ts';
import { readStage } from '../../pipeline/spec/stage-record.ts';
import type { FormulaLabels } from '../../stages/formula/binder.ts';
import type { Stage } from '../../stages/kit/stage.ts';
import { requireStage, STAGES } from '../../stages/registry.ts';
import { COLUMN_LAYOUTS } from './column-layouts.ts';
import { FEATURE_PACKAGE, readSavedData, type SavedStage, type StageToSave, withFolderContext } from './folder.ts';
import { formulaParts, readFormula } from './formula.ts';
import type { SavedLayout } from './layout.ts';
import { paramsToSave, writtenParams } from './params.ts';
import { VECTOR_LAYOUTS } from './vector-layouts.ts';

const LAYOUTS = new Map<string, SavedLayout>(Object.entries({ ...COLUMN_LAYOUTS, ...VECTOR_LAYOUTS }));

function hasModelClass(type: string): boolean {
  return LAYOUTS.has(type) || type === 'RFormula';
}

/** Nothing if it is not a feature stage. */
export function stageOfClass({ className }: SavedStage): Stage | undefined {
  return STAGES.find(({ name }) => {
    const stageClass = FEATURE_PACKAGE + name;
    return className === stageClass || (hasModelClass(name) && className === `${stageClass}Model`);
  });
}

/** Whether Spark has yet to fit it. A fitted QuantileDiscretizer is a Bucketizer. */
export function isEstimator(saved: SavedStage): boolean {
  const name = saved.className.slice(FEATURE_PACKAGE.length);
  return hasModelClass(name) || name === 'QuantileDiscretizer';
}

export function recordOfSaved(saved: SavedStage, number: number): Promise<StageRecord> {
  return withFolderContext(saved.folder, async () => {
    const stage = stageOfClass(saved);
    if (!stage) throw new UsageError(`${saved.className} is not a feature stage`);
    const record = readStage(stage, writtenParams(saved, stage), number);
    if (isEstimator(saved)) return record;
    if (stage.name === 'RFormula') return { ...record, ...(await readFormula(saved, record.params)) };
    const layout = LAYOUTS.get(stage.name);
    if (!layout) return record;
    const state = layout.read(await readSavedData(saved), record.params);
    return { ...record, params: { ...record.params, ...layout.impliedParams?.(state) }, state };
  });
}

/** The stage must be one that Spark has as it stands. Without a state, it is saved as the estimator. */
export function stageToSave({ type, params, state }: Omit<StageRecord, 'number'>): StageToSave {
  const saved = paramsToSave(params, requireStage(type));
  if (state === undefined || !hasModelClass(type)) return { className: FEATURE_PACKAGE + type, params: saved };
  const className = `${FEATURE_PACKAGE}${type}Model`;
  if (type === 'RFormula') return { className, params: saved, ...formulaParts(params, state as FormulaLabels) };
  // The LSH models keep their coefficients in place of their seed.
  const seed = type.endsWith('LSH') ? undefined : saved.seed;
  return { className, params: { ...saved, seed }, data: LAYOUTS.get(type)?.write(state, params) };
}
