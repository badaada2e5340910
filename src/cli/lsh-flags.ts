// What the three `lsh` commands share: their flags and their first argument.
import type { Command } from 'commander';
import { boolean, double, int, oneOf, text } from '../codecs.ts';
import { isNamedAsData, loadSpecOrModel, specOf } from '../engine/load.ts';
import { UsageError } from '../errors.ts';
import { type OpenedFile, openInputFiles } from '../formats/io/input-files.ts';
import { STANDARD_STREAM } from '../formats/io/paths.ts';
import type { SearchRequest } from '../lsh/dataset.ts';
import { familyOf, textPipeline, vectorPipeline } from '../lsh/pipelines.ts';
import type { OutputSettings } from '../pipeline/spec/settings.ts';
import type { Spec } from '../pipeline/spec/spec.ts';
import { optional, type ParamsOf } from '../stages/kit/params.ts';
import {
  inputFlags,
  outputFlags,
  requireSomeInput,
  runFlags,
  type Session,
  startSession,
  withCommandLine,
} from './common-flags.ts';
import { FlagSet } from './flags.ts';

const TEXT_RECALL = 0.99;
const SHINGLE_LENGTHS = { word: 3, character: 5 };

export const DISTANCE = double({ above: 0 });
export const DIST_COL = optional(text, 'The name of the column of distances. Default: distCol.');

const SEARCH_SETTINGS = {
  recall: optional(
    double({ above: 0, max: 1 }),
    "Choose the tables and hashes that find this share of the pairs at the threshold, in place of the stage's own.",
  ),
  exact: optional(boolean, 'Search exactly, so that no pair is missed.'),
  text: optional(text, `Compare this text column, with no spec or model. It implies --recall ${TEXT_RECALL}.`),
  shingle: optional(int({ min: 1 }), 'With --text: the length of a shingle. Default: 3 words, or 5 characters.'),
  shingleUnit: optional(oneOf('word', 'character'), 'With --text: what a shingle is made of. Default: word.'),
  vector: optional(text, 'Compare this vector column, with no spec or model. The search is exact without --recall.'),
  metric: optional(
    oneOf('euclidean', 'cosine'),
    'With --vector: the distance, which for cosine is 1 minus the cosine. Default: euclidean.',
  ),
};

type SearchSettings = Partial<ParamsOf<typeof SEARCH_SETTINGS>>;

export interface SearchSetup {
  readonly request: SearchRequest;
  /** The arguments after the spec or model; if there are none, the spec's own input. */
  readonly inputPaths: readonly string[];
  readonly areArguments: boolean;
  readonly outputPath?: string;
  readonly output: OutputSettings;
  readonly session: Session;
}

export interface SearchDistances {
  readonly threshold?: number;
  /** The distance that `--text` is tuned for when there is no threshold. */
  readonly defaultDistance?: number;
}

async function loadSearchSpec(operands: readonly string[], settings: SearchSettings): Promise<[Spec, string[]]> {
  const { text: column, vector, shingleUnit: unit = 'word' } = settings;
  if (column !== undefined && vector !== undefined) {
    throw new UsageError('--text and --vector are both given', 'keep one of them');
  }
  if (settings.metric !== undefined && vector === undefined) {
    throw new UsageError('--metric needs --vector', 'give --vector COLUMN in place of a spec or --text');
  }
  if (column !== undefined) return [specOf(textPipeline(column, unit)), [...operands]];
  if (settings.shingle !== undefined || settings.shingleUnit !== undefined) {
    throw new UsageError('--shingle and --shingle-unit need --text', 'in a spec, NGram makes the shingles');
  }
  if (vector !== undefined) return [specOf(vectorPipeline(vector)), [...operands]];
  if (operands.length === 0 || isNamedAsData(operands[0])) {
    throw new UsageError(
      'there is no spec or model',
      'name one before the data, or give --text COLUMN or --vector COLUMN',
    );
  }
  return [await loadSpecOrModel(operands[0]), operands.slice(1)];
}

function recallTargetOf(
  { recall, exact, text: column, vector }: SearchSettings,
  { threshold, defaultDistance }: SearchDistances,
): SearchRequest['recallTarget'] {
  if (exact && recall !== undefined) throw new UsageError('--exact and --recall are both given', 'keep one of them');
  const isExact = exact || (vector !== undefined && recall === undefined);
  if (isExact) return { recall: 1, distance: threshold ?? Number.POSITIVE_INFINITY };
  if (recall === undefined && column === undefined) return undefined;
  const distance = threshold ?? (column === undefined ? undefined : defaultDistance);
  if (distance !== undefined) return { recall: recall ?? TEXT_RECALL, distance };
  throw new UsageError('--recall needs --threshold', 'give the distance up to which rows should be found');
}

const BOUNDED_DISTANCES = {
  jaccard: { name: 'Jaccard', max: 1, example: 'rows that are 80% alike are 0.2 apart' },
  cosine: { name: 'cosine', max: 2, example: 'rows whose cosine is 0.95 are 0.05 apart' },
};

/** Too high a threshold accepts every candidate. Spark allows that, so it is only a warning unless `refuses` is set. */
function checkThreshold(
  metric: keyof typeof BOUNDED_DISTANCES,
  threshold: number | undefined,
  refuses: boolean,
  { environment }: Session,
): void {
  const { name, max, example } = BOUNDED_DISTANCES[metric];
  if (threshold === undefined || threshold <= max) return;
  const message = `--threshold is ${threshold}, but a ${name} distance is at most ${max}`;
  if (refuses) throw new UsageError(message, `it is a distance: ${example}`);
  environment.warn(`${message}, so every candidate is near`);
}

/** Adds the shared flags, and returns a function that reads them. `dropsRows` is set by `dedup`, which removes rows. */
export function searchFlags(
  command: Command,
  { dropsRows = false } = {},
): (operands: string[], distances: SearchDistances) => Promise<SearchSetup> {
  const search = new FlagSet(command, 'Search:', SEARCH_SETTINGS);
  const [input, output, running] = [inputFlags(command), outputFlags(command), runFlags(command)];
  return async (operands, distances) => {
    const settings = await search.read<SearchSettings>();
    const [subject, inputPaths] = await loadSearchSpec(operands, settings);
    const spec = await withCommandLine(subject, { inputPaths, input });
    const { shingleUnit = 'word', shingle = SHINGLE_LENGTHS[shingleUnit] } = settings;
    const shingleLength = settings.text === undefined ? undefined : shingle;
    const text = settings.text === undefined ? undefined : { column: settings.text, unit: shingleUnit };
    const request = {
      pipeline: spec.pipeline,
      settings: spec.input,
      shingleLength,
      text,
      isCosine: settings.metric === 'cosine',
      recallTarget: recallTargetOf(settings, distances),
    };
    const metric = settings.metric ?? familyOf(request.pipeline).metric;
    requireSomeInput(spec.inputPaths);
    const session = await startSession(running);
    const isTuned = settings.text !== undefined || settings.recall !== undefined;
    if (metric !== 'euclidean') checkThreshold(metric, distances.threshold, dropsRows || isTuned, session);
    // A spec's `output` describes what its stages make, and so is not used here.
    const written = { outputPath: command.opts().output, output: await output.read<OutputSettings>() };
    return { request, inputPaths: spec.inputPaths, ...written, session, areArguments: inputPaths.length > 0 };
  };
}

/** Opens both inputs at once, so that a wrong name is found before any work is done. */
export function openInputs(first: readonly string[], second?: string): [OpenedFile[], OpenedFile[] | undefined] {
  const paths = first.length > 0 ? first : [STANDARD_STREAM];
  if (second === STANDARD_STREAM && paths.includes(STANDARD_STREAM)) {
    throw new UsageError('standard input can be only one of the two inputs', 'name a file for the other');
  }
  return [openInputFiles(paths, false), second === undefined ? undefined : openInputFiles([second], false)];
}
