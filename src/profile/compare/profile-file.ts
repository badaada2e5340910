// A baseline as the JSON file that `inspect --save` writes. docs/compare.md describes it.
import {
  anything,
  type Codec,
  checked,
  count,
  double,
  int,
  isMapping,
  list,
  maybe,
  object,
  oneOf,
  text,
} from '../../codecs.ts';
import type { RunInput } from '../../engine/input.ts';
import { FeatmillError, UsageError } from '../../errors.ts';
import { jsonText } from '../../pipeline/model/json-text.ts';
import { INPUT_KEYS, NOTATION_KEYS } from '../../pipeline/model/training-schema.ts';
import { typeName } from '../../pipeline/spec/settings.ts';
import type { Baseline } from './baseline.ts';

export const PROFILE_VERSION = 1;

const bins = checked(object({ edges: list(double()), counts: list(count) }), ({ edges, counts }) => {
  const ascends = edges.every((edge, at) => at === 0 || edge > edges[at - 1]);
  return ascends && counts.length === edges.length + 1 ? undefined : 'must have ascending edges, and one more count';
});

const column = object({
  name: text,
  type: typeName,
  size: maybe(count),
  ...NOTATION_KEYS,
  missing: count,
  role: maybe(oneOf('id', 'time')),
  values: maybe(bins),
  lengths: maybe(bins),
  expectedUnlisted: maybe(count),
  labels: maybe(list(object({ label: text, rows: count }))),
});

const profileFile: Codec<Baseline & { profileVersion?: unknown }> = checked(
  object({ profileVersion: anything, rows: count, input: object(INPUT_KEYS), columns: list(column) }),
  ({ rows, columns }) =>
    columns.some(({ missing }) => missing > rows) ? 'has more missing values than rows' : undefined,
);

export function inputOf({ options, source }: RunInput): Baseline['input'] {
  const header = options.header === false ? false : undefined;
  return { nulls: options.nulls.length > 0 ? [...options.nulls] : undefined, header, ...source.detected };
}

export function profileText(baseline: Baseline): string {
  return jsonText(profileFile.write({ profileVersion: PROFILE_VERSION, ...baseline }));
}

/** JSON data may be named `.json` too, and a tool may have sorted a profile's keys. */
export function looksLikeProfile(head: string): boolean {
  return /^\s*\{\s*("profileVersion"\s*:|"columns"\s*:\s*\[\s*\{[^}]*"(missing|expectedUnlisted)"\s*:)/.test(head);
}

function parseJson(source: string): unknown {
  try {
    return JSON.parse(source);
  } catch (error) {
    throw new UsageError(`this is not a whole profile, as its JSON is broken: ${(error as Error).message}`);
  }
}

export function parseProfile(source: string, name: string): Baseline {
  try {
    const value = parseJson(source);
    const version = int({ min: 1 }).read(isMapping(value) ? value.profileVersion : undefined, ['profileVersion']);
    if (version <= PROFILE_VERSION) return profileFile.read(value, []);
    const message = `the profile has profileVersion ${version}, which is newer than the ${PROFILE_VERSION} that this featmill reads`;
    throw new UsageError(message, 'upgrade featmill');
  } catch (error) {
    if (!(error instanceof FeatmillError)) throw error;
    throw new UsageError(error.message, error.hint ?? 'save it again with featmill inspect --save').at(name);
  }
}
