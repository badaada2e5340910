// `featmill pipeline init`: profiles the data, and writes a starter spec for it.
import { dirname, isAbsolute, relative } from 'node:path';
import { type Command, Option } from 'commander';
import type { Json } from '../../codecs.ts';
import { RunInput } from '../../engine/input.ts';
import { quote } from '../../errors.ts';
import { openRereadableFiles } from '../../formats/io/input-files.ts';
import { openOutputFile, writeText } from '../../formats/io/output-file.ts';
import { STANDARD_STREAM } from '../../formats/io/paths.ts';
import { INPUT_SETTINGS, type InputSettings } from '../../pipeline/spec/settings.ts';
import { countNumeric, placeholdersIn } from '../../profile/placeholders.ts';
import { profileOf } from '../../profile/profile.ts';
import { LEARNERS, type Learner } from '../../profile/starter/draft.ts';
import { findLeaks, type Leak } from '../../profile/starter/leaks.ts';
import { starterSpec } from '../../profile/starter/starter-spec.ts';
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

function leakWarning({ name, rSquared }: Leak): string {
  const finding = `column ${quote(name)} may leak the label: by itself it explains ${Math.floor(100 * rSquared)}% of it`;
  return `${finding}; remove it from the spec unless it is known at prediction time`;
}

export function define(command: Command): void {
  command
    .argument('[data...]', 'Files, or a folder of part files. Default: standard input.')
    .option('--label <column>', 'The column to predict. It is kept as it is, and out of the features.')
    .addOption(
      new Option('--for <learner>', 'The kind of learner that the features are for.')
        .choices(LEARNERS)
        .default('linear'),
    )
    .option('-o, --output <spec>', 'The file to write. Default: standard output.');
  const [inputSettings, running] = [inputFlags(command), runFlags(command)];
  withExamples(
    command,
    'pipeline init train.csv --label churned > churn.yaml',
    'pipeline init train.csv --label price --for trees -o price.yaml',
  );
  command.action(async (paths: string[], options: { label?: string; for: Learner; output?: string }) => {
    requireSomeInput(paths);
    const file = openOutputFile(options.output);
    let settings = await inputSettings.read<InputSettings>();
    const { environment, conclude } = await startSession(running);
    const files = openRereadableFiles(paths.length > 0 ? paths : [STANDARD_STREAM]);
    const openWith = async (reading: InputSettings): Promise<RunInput> => {
      const input = await RunInput.open({ paths, files, settings: reading, listsNested: true }, environment);
      if (options.label !== undefined) {
        await input.addNested(options.label);
        requireField(input.schema, options.label);
      }
      return input;
    };

    let input = await openWith(settings);
    let profile = await profileOf(input, environment);
    const placeholders = placeholdersIn(profile);
    if (placeholders.length > 0) {
      const withNulls = { ...settings, null: [...(settings.null ?? []), ...placeholders] };
      const reopened = await openWith(withNulls);
      const retried = await profileOf(reopened, environment);
      if (countNumeric(retried) > countNumeric(profile)) {
        [settings, input, profile] = [withNulls, reopened, retried];
        environment.warn(`the spec reads ${placeholders.map(quote).join(', ')} as a missing value`);
      }
    }
    const fields = profile.columns.map(({ field }) => field);
    const labelField = options.label === undefined ? undefined : requireField(fields, options.label);
    const label = profile.columns.find(({ field }) => field === labelField);
    const section = inputSection(paths, settings, options.output);
    const { yaml, features, leftOut } = starterSpec(profile, { learner: options.for, input: section, label });
    const leaks = label ? await findLeaks(profile, features, label, input, environment) : [];
    await conclude([...leftOut.map((column) => `left out: ${column}`), ...leaks.map(leakWarning)], {
      rowsIn: profile.rows,
    });
    await writeText(file, yaml);
  });
}
