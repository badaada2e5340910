// `featmill pipeline init`: profiles the data, and writes a starter spec for it.
import { dirname, isAbsolute, relative } from 'node:path';
import type { Command } from 'commander';
import type { Json } from '../../codecs.ts';
import { RunInput } from '../../engine/input.ts';
import { openOutputFile, writeText } from '../../formats/io/output-file.ts';
import { INPUT_SETTINGS, type InputSettings } from '../../pipeline/spec/settings.ts';
import { profileOf } from '../../profile/profile.ts';
import { starterSpec } from '../../profile/starter-spec.ts';
import { paramsCodec } from '../../stages/kit/params.ts';
import { requireField } from '../../table/schema.ts';
import { inputFlags, requireSomeInput, runFlags, startSession } from '../common-flags.ts';
import { withExamples } from '../help.ts';

/** The spec's `input` section, with its paths relative to the spec's folder. */
function inputSection(paths: string[], settings: InputSettings, specPath = 'spec.yaml'): Record<string, Json> {
  const reusable = paths.filter((path) => path !== '-' && !path.startsWith('/dev/'));
  const relativePaths = reusable.map((path) => (isAbsolute(path) ? path : relative(dirname(specPath), path) || '.'));
  const written = paramsCodec(INPUT_SETTINGS).write(settings) as Record<string, Json>;
  if (relativePaths.length === 0) return written;
  return { path: relativePaths.length === 1 ? relativePaths[0] : relativePaths, ...written };
}

export function define(command: Command): void {
  command
    .argument('[data...]', 'Files, or a folder of part files. Default: standard input.')
    .option('--label <column>', 'The column to predict. It is kept as it is, and out of the features.')
    .option('-o, --output <spec>', 'The file to write. Default: standard output.');
  const [inputSettings, running] = [inputFlags(command), runFlags(command)];
  withExamples(command, 'pipeline init train.csv --label churned > churn.yaml');
  command.action(async (paths: string[], options: { label?: string; output?: string }) => {
    requireSomeInput(paths);
    const file = openOutputFile(options.output);
    const settings = await inputSettings.read<InputSettings>();
    const { environment, conclude } = await startSession(running);
    const input = await RunInput.open({ paths, settings, listsNested: true }, environment);
    if (options.label !== undefined) await input.addNested(options.label);
    const labelName = options.label === undefined ? undefined : requireField(input.schema, options.label).name;
    const profile = await profileOf(input, environment);
    const label = profile.columns.find(({ field }) => field.name === labelName);
    await conclude([], { rowsIn: profile.rows });
    await writeText(file, starterSpec(profile, inputSection(paths, settings, options.output), label));
  });
}
