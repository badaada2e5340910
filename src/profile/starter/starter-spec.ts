// Writes a starter spec from a table's profile, for `pipeline init`.

import type { Json } from '../../codecs.ts';
import { counted, printable, UsageError } from '../../errors.ts';
import type { ColumnProfile, Profile } from '../profile.ts';
import { yamlValue } from '../yaml-text.ts';
import type { Learner, StarterStep } from './draft.ts';
import { type Feature, featureOf } from './roles.ts';
import { starterSteps } from './steps.ts';

const LEARNER_NAMES = { linear: 'a linear model', trees: 'trees' };

function stepLines({ reason, type, params }: StarterStep): string[] {
  const lines = Object.entries(params).map(([key, value]) => `    ${key}: ${yamlValue(value, '      ')}`);
  return [...(reason ? [`  # ${reason}`] : []), `  - type: ${type}`, ...lines];
}

export interface StarterOptions {
  readonly learner: Learner;
  /** The spec's section of that name. */
  readonly input: Record<string, Json>;
  readonly label?: ColumnProfile;
}

export interface Starter {
  readonly yaml: string;
  /** The names of the columns that it uses. */
  readonly features: ReadonlySet<string>;
  /** Each column that is no feature, with the reason. */
  readonly leftOut: readonly string[];
}

export function starterSpec({ rows, columns }: Profile, { learner, input, label }: StarterOptions): Starter {
  const features: Feature[] = [];
  const leftOut: string[] = [];
  for (const column of columns.filter((other) => other !== label)) {
    const feature = featureOf(column, rows);
    if ('reason' in feature) leftOut.push(`${printable(column.field.name)} (${feature.reason})`);
    else features.push(feature);
  }
  if (features.length === 0) {
    throw new UsageError('no column can serve as a feature', 'see what the file holds with featmill inspect');
  }
  const table = { rows, names: columns.map(({ field }) => field.name), features, label };
  let outputCol = 'features';
  while (table.names.some((name) => name.toLowerCase() === outputCol)) outputCol = `all_${outputCol}`;
  const inputLines = Object.entries(input).map(([key, value]) => `  ${yamlValue(key)}: ${yamlValue(value, '    ')}`);
  const lines = [
    `# A starter spec for ${LEARNER_NAMES[learner]}, made from ${counted(rows, 'row')}.`,
    "# featmill stages NAME lists a stage's parameters.",
    '# With no outputCol or outputCols, a stage replaces the columns that it reads.',
    ...leftOut.map((column) => `# Left out: ${column}`),
    ...(inputLines.length > 0 ? ['input:', ...inputLines] : []),
    'stages:',
    ...starterSteps(table, learner, outputCol).flatMap(stepLines),
    'output:',
    `  select: ${yamlValue(label ? [label.field.name, outputCol] : [outputCol])}`,
  ];
  return { yaml: `${lines.join('\n')}\n`, features: new Set(features.map(({ name }) => name)), leftOut };
}
