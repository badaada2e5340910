// `featmill spark export`: saves a model as a Spark PipelineModel.
import { type Command, Option } from 'commander';
import { loadModel } from '../../engine/load.ts';
import { counted } from '../../errors.ts';
import { exportModel } from '../../spark/export.ts';
import { SPARK_VERSIONS, type SparkVersion } from '../../spark/rewrite/spark-versions.ts';
import { Console } from '../display/console.ts';
import { withExamples } from '../help.ts';

interface Options {
  readonly output: string;
  readonly sparkVersion: SparkVersion;
  readonly columns?: string[];
  readonly quiet?: boolean;
}

export function define(command: Command): void {
  command
    .argument('<model>', 'A model that featmill fitted or imported.')
    .requiredOption('-o, --output <folder>', 'The folder to write, which PipelineModel.load opens.')
    .addOption(
      new Option('--spark-version <version>', 'The oldest Spark that must run it.')
        .choices(SPARK_VERSIONS)
        .default('4'),
    )
    .option(
      '--columns <names>',
      "For 3.5: all the columns of Spark's table, in order, with commas between them.",
      (names) => names.split(','),
    )
    .option('--quiet', 'Print only errors on standard error.');
  withExamples(
    command,
    'spark export model.json -o saved-model',
    'spark export model.json -o saved --spark-version 3.5',
  );
  command.action(async (path: string, { output, sparkVersion, columns, quiet }: Options) => {
    const { stageCount, notices } = await exportModel(await loadModel(path), output, { sparkVersion, columns });
    const console = new Console(quiet ?? false);
    console.notify(`wrote a PipelineModel of ${counted(stageCount, 'stage')}`);
    for (const notice of notices) console.notify(notice);
  });
}
