// Spark as the commands see it. Nothing is submitted until something is asked.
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

/** A plain path is one of this machine, whatever file system the cluster takes by default. */
export function locationOf(path: string): string {
  return isUrl(path) ? path.replace(/\/+$/, '') : `file:${resolve(path)}`;
}

export class Cluster {
  private readonly driver = new Driver();
  private started: Promise<void> | undefined;
  private folders = 0;

  /** `result` is what the run writes. The executors can reach its folder, so that one serves for staging. */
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

  /** A path on this machine that nothing has yet. */
  newFolder(): string {
    return join(scratchFolder(), `spark-${this.folders++}`);
  }

  /** The stages as a folder for the driver. */
  save(kind: 'Pipeline' | 'PipelineModel', stages: readonly SparkStage[]): string {
    const folder = this.newFolder();
    writeSavedStage(folder, pipelineOf(kind, stages.map(stageToSave)));
    return folder;
  }

  close(): Promise<void> {
    return this.driver.close();
  }
}
