// The connection to a Spark cluster. The driver is submitted only at the first call.
import { dirname, join, resolve } from 'node:path';
import { isUrl } from '../../formats/io/paths.ts';
import { scratchFolder, uniqueSuffix } from '../../formats/io/scratch.ts';
import type { SparkStage } from '../rewrite/stage-builder.ts';
import { pipelineOf, writeSavedStage } from '../saved/folder.ts';
import { stageToSave } from '../saved/stages.ts';
import { Driver, STAGING_PREFIX, type SubmitOptions } from './driver.ts';

export interface ClusterSettings extends SubmitOptions {
  readonly staging?: string;
}

/** A path as a URL for Spark. A plain path is local, whatever the cluster's default file system is. */
export function locationOf(path: string): string {
  return isUrl(path) ? path.replace(/\/+$/, '') : `file:${resolve(path)}`;
}

export class Cluster {
  private readonly driver = new Driver();
  private started: Promise<void> | undefined;
  private folders = 0;

  /** `result` is the run's output path. The executors can reach its folder, so that is the default for staging. */
  constructor(
    private readonly settings: ClusterSettings,
    private readonly result: string | undefined,
  ) {}

  private async start(): Promise<void> {
    const { settings, result } = this;
    const parent = settings.staging ?? (result === undefined ? scratchFolder() : dirname(locationOf(result)));
    await this.driver.start(settings);
    await this.driver.call('start', { staging: `${locationOf(parent)}/${STAGING_PREFIX}${uniqueSuffix()}` });
  }

  async call<Result = void>(action: string, parameters: object): Promise<Result> {
    this.started ??= this.start();
    await this.started;
    return this.driver.call(action, parameters);
  }

  /** An unused temporary path on this machine. */
  newFolder(): string {
    return join(scratchFolder(), `spark-${this.folders++}`);
  }

  /** Saves the stages in Spark's format for the driver to load, and returns the folder. */
  save(kind: 'Pipeline' | 'PipelineModel', stages: readonly SparkStage[]): string {
    const folder = this.newFolder();
    writeSavedStage(folder, pipelineOf(kind, stages.map(stageToSave)));
    return folder;
  }

  close(): Promise<void> {
    return this.driver.close();
  }
}
