// Reads and writes a stage as Spark saves it: a folder with JSON metadata, and perhaps Parquet data and inner stages.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { anything, isMapping, list, mapping, text } from '../../codecs.ts';
import { FeatmillError, quote, UsageError } from '../../errors.ts';
import { tryIo } from '../../formats/io/system-errors.ts';
import type { StructValue } from '../../formats/parquet/nested-values.ts';
import { encodeRecords, readRecords } from '../../formats/parquet/records.ts';
import type { StructField } from '../../formats/parquet/types.ts';
import type { SparkVersion } from '../rewrite/spark-versions.ts';

export const FEATURE_PACKAGE = 'org.apache.spark.ml.feature.';
/** The version chooses the layout of the data that Spark expects. */
const WRITTEN_VERSIONS = { 3.5: '3.5.0', 4: '4.3.0' };
const OLDEST_MAJOR_VERSION = 3;

export interface SavedStage {
  readonly folder: string;
  readonly className: string;
  /** That of the Spark which saved it. */
  readonly majorVersion: number;
  /** The parameters that were set, and the defaults of the others. */
  readonly params: ReadonlyMap<string, unknown>;
  readonly defaults: ReadonlyMap<string, unknown>;
}

export interface SavedData {
  readonly columns: readonly StructField[];
  readonly rows: readonly StructValue[];
}

export interface StageToSave {
  readonly className: string;
  /** A number is a double, and a bigint an integer. */
  readonly params: Readonly<Record<string, unknown>>;
  readonly data?: SavedData;
  /** Only a pipeline has these. */
  readonly stages?: readonly StageToSave[];
  /** Only RFormulaModel has this. */
  readonly pipelineModel?: StageToSave;
}

export function shortName(className: string): string {
  return className.split(/[.$]/).at(-1) as string;
}

function partsOf(folder: string): string[] {
  if (!existsSync(folder)) return [];
  const names = tryIo('read', folder, () => readdirSync(folder)).filter((name) => !/^[._]/.test(name));
  return names.sort().map((name) => join(folder, name));
}

/** Reports any error inside a saved model as a usage error that names the folder. */
export async function withFolderContext<T>(folder: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof FeatmillError)) throw error;
    const refusal = new UsageError(error.message, error.hint ?? 'copy the whole folder again, or save the model again');
    throw error.message.startsWith(folder) ? refusal : refusal.at(folder);
  }
}

function parseMetadata(source: string): Record<string, unknown> {
  try {
    // JSON.parse would round a seed of 64 bits.
    const metadata: unknown = JSON.parse(source.replace(/("seed"\s*:\s*)(-?\d+)/g, '$1"$2"'));
    if (isMapping(metadata)) return metadata;
  } catch (error) {
    throw new UsageError(`the metadata is not whole JSON: ${(error as Error).message}`);
  }
  throw new UsageError('the metadata is not a JSON object');
}

export function readSavedStage(folder: string): Promise<SavedStage> {
  return withFolderContext(folder, () => {
    tryIo('read', folder, () => readdirSync(folder));
    const parts = partsOf(join(folder, 'metadata'));
    if (parts.length === 0) {
      throw new UsageError(
        'Spark saved nothing here, as there is no metadata',
        'name the folder that save() was given',
      );
    }
    const texts = parts.map((part) => tryIo('read', part, () => readFileSync(part, 'utf8')));
    const metadata = parseMetadata(texts.join(''));
    const version = text.read(metadata.sparkVersion, ['sparkVersion']);
    if (!(Number.parseInt(version, 10) >= OLDEST_MAJOR_VERSION)) {
      throw new UsageError(`Spark ${version} saved this, and only 3.0 and later are read`, 'fit it on a later Spark');
    }
    return {
      folder,
      majorVersion: Number.parseInt(version, 10),
      className: text.read(metadata.class, ['class']),
      params: mapping(anything).read(metadata.paramMap, ['paramMap']),
      defaults: mapping(anything).read(metadata.defaultParamMap ?? {}, ['defaultParamMap']),
    };
  });
}

export async function readSavedData({ folder }: SavedStage): Promise<StructValue[]> {
  const tables: StructValue[][] = [];
  for (const part of partsOf(join(folder, 'data'))) tables.push(await readRecords(part));
  const rows = tables.flat();
  if (rows.length === 0) throw new UsageError('what the stage learned is missing from its data folder');
  return rows;
}

export function isPipeline({ className }: SavedStage): boolean {
  return /^(org\.apache\.spark\.ml|pyspark\.ml\.pipeline)\.Pipeline(Model)?$/.test(className);
}

function stageFolderName(index: number, count: number, uid: string): string {
  return `${String(index).padStart(String(count).length, '0')}_${uid}`;
}

/** The stages in order, those of inner pipelines in their place. Anything else is its own only stage. */
export async function flattenedStages(saved: SavedStage): Promise<SavedStage[]> {
  if (!isPipeline(saved)) return [saved];
  const uids = await withFolderContext(saved.folder, () =>
    list(text).read(saved.params.get('stageUids'), ['stageUids']),
  );
  const stages: SavedStage[] = [];
  for (const [index, uid] of uids.entries()) {
    if (/[/\\]/.test(uid)) throw new UsageError(`${quote(uid)} is not the name of a stage`).at(saved.folder);
    const inner = await readSavedStage(join(saved.folder, 'stages', stageFolderName(index, uids.length, uid)));
    stages.push(...(await flattenedStages(inner)));
  }
  return stages;
}

/** Spark refuses a double without its point. */
export function doubleLiteral(value: number): string {
  if (Object.is(value, -0)) return '-0.0';
  return /[.e]/.test(String(value)) ? String(value) : `${value}.0`;
}

function metadataJson(value: unknown): string {
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'number') {
    return Number.isFinite(value) ? doubleLiteral(value) : `"${String(value).replace('Infinity', 'Inf')}"`;
  }
  if (Array.isArray(value)) return `[${value.map(metadataJson).join(',')}]`;
  if (!isMapping(value)) return JSON.stringify(value);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return `{${entries.map(([key, item]) => `${JSON.stringify(key)}:${metadataJson(item)}`).join(',')}}`;
}

function writePart(folder: string, name: string, content: string | Uint8Array): void {
  tryIo('write', folder, () => {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, name), content);
  });
}

/** The uids are made of positions and the time is left out, so that one model always gives the same bytes. */
export function writeSavedStage(
  folder: string,
  stage: StageToSave,
  version: SparkVersion = '4',
  uid = shortName(stage.className),
): void {
  const { className, data, stages, pipelineModel } = stage;
  const stageUids = stages?.map((inner, index) => `${shortName(inner.className)}_${index}`) ?? [];
  const paramMap = stages ? { stageUids } : stage.params;
  const metadata = {
    class: className,
    timestamp: 0n,
    sparkVersion: WRITTEN_VERSIONS[version],
    uid,
    paramMap,
    defaultParamMap: {},
  };
  writePart(join(folder, 'metadata'), 'part-00000', `${metadataJson(metadata)}\n`);
  if (data) writePart(join(folder, 'data'), 'part-00000.parquet', encodeRecords(data.columns, data.rows));
  if (pipelineModel) writeSavedStage(join(folder, 'pipelineModel'), pipelineModel, version);
  for (const [index, inner] of (stages ?? []).entries()) {
    const name = stageFolderName(index, stageUids.length, stageUids[index]);
    writeSavedStage(join(folder, 'stages', name), inner, version, stageUids[index]);
  }
}

export function pipelineOf(kind: 'Pipeline' | 'PipelineModel', stages: readonly StageToSave[]): StageToSave {
  return { className: `org.apache.spark.ml.${kind}`, params: {}, stages };
}
