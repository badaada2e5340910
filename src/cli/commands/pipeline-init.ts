// `featmill pipeline init`: profiles the data, and writes a starter spec for it.
import { dirname, isAbsolute, relative } from 'node:path';
import type { Command } from 'commander';
import type { Json } from '../../codecs.ts';
import { RunInput } from '../../engine/input.ts';
import { quote } from '../../errors.ts';
import { openRereadableFiles } from '../../formats/io/input-files.ts';
import { openOutputFile, writeText } from '../../formats/io/output-file.ts';
import { STANDARD_STREAM } from '../../formats/io/paths.ts';
import { INPUT_SETTINGS, type InputSettings } from '../../pipeline/spec/settings.ts';
import { countNumeric, placeholdersIn } from '../../profile/placeholders.ts';
import { type Profile, profileOf } from '../../profile/profile.ts';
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
    let settings = await inputSettings.read<InputSettings>();
    const { environment, conclude } = await startSession(running);
    const files = openRereadableFiles(paths.length > 0 ? paths : [STANDARD_STREAM]);
    const profileWith = async (reading: InputSettings): Promise<Profile> => {
      const input = await RunInput.open({ paths, files, settings: reading, listsNested: true }, environment);
      if (options.label !== undefined) {
        await input.addNested(options.label);
        requireField(input.schema, options.label);
      }
      return profileOf(input, environment);
    };

    let profile = await profileWith(settings);
    const placeholders = placeholdersIn(profile);
    if (placeholders.length > 0) {
      const withNulls = { ...settings, null: [...(settings.null ?? []), ...placeholders] };
      const retried = await profileWith(withNulls);
      if (countNumeric(retried) > countNumeric(profile)) {
        [settings, profile] = [withNulls, retried];
        environment.warn(`the spec reads ${placeholders.map(quote).join(', ')} as a missing value`);
      }
    }
    const fields = profile.columns.map(({ field }) => field);
    const labelField = options.label === undefined ? undefined : requireField(fields, options.label);
    const label = profile.columns.find(({ field }) => field === labelField);
    const { yaml, leftOut } = starterSpec(profile, inputSection(paths, settings, options.output), label);
    await conclude(
      leftOut.map((column) => `left out: ${column}`),
      { rowsIn: profile.rows },
    );
    await writeText(file, yaml);
  });
}
