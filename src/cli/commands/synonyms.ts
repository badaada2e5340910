// `featmill synonyms`: finds the nearest words in a Word2Vec model, by cosine similarity.
import type { Command } from 'commander';
import { int, text } from '../../codecs.ts';
import { Destination } from '../../engine/output/destination.ts';
import { quote, UsageError } from '../../errors.ts';
import type { OutputSettings } from '../../pipeline/spec/settings.ts';
import { allFinite } from '../../stages/kit/packed-numbers.ts';
import { optional, type ParamsOf, withDefault } from '../../stages/kit/params.ts';
import { SynonymFinder } from '../../stages/word2vec/synonyms.ts';
import { type Batch, makeBatch } from '../../table/batch.ts';
import { numberColumn } from '../../table/columns.ts';
import type { Schema } from '../../table/schema.ts';
import { textFromStrings } from '../../table/text.ts';
import { denseValues } from '../../table/vectors.ts';
import { outputFlags, runFlags, startSession } from '../common-flags.ts';
import { FlagSet } from '../flags.ts';
import { withExamples } from '../help.ts';
import { parseVectorFlag } from '../vector-flag.ts';
import { wordModelOf } from '../word-model.ts';

const DEFAULT_COUNT = 10;

const SETTINGS = {
  k: withDefault(int({ min: 1 }), DEFAULT_COUNT, 'The maximum number of synonyms for each word.'),
  vector: optional(text, 'Look for the words nearest to this vector, such as [0.1,-0.4].'),
};

const SCHEMA: Schema = [
  { name: 'word', type: 'string' },
  { name: 'synonym', type: 'string' },
  { name: 'similarity', type: 'double' },
];

interface Query {
  readonly title: string;
  readonly vector: Float64Array;
  /** The query's own words, which are left out of its synonyms. */
  readonly words: readonly string[];
}

function wordQuery(space: SynonymFinder, plus: readonly string[], minus: readonly string[]): Query {
  const title = [plus.join(' + '), ...minus].join(' - ');
  return { title, vector: space.combine(plus, minus), words: [...plus, ...minus] };
}

function vectorQuery(space: SynonymFinder, written: string): Query {
  const column = parseVectorFlag('--vector', written);
  if (column.size !== space.size) {
    throw new UsageError(`--vector has size ${column.size}, but the model's vectors have size ${space.size}`);
  }
  const vector = denseValues(column);
  if (!allFinite(vector)) throw new UsageError('--vector has a value that is not finite');
  return { title: written, vector, words: [] };
}

function queriesOf(space: SynonymFinder, words: string[], minus: string[], vector: string | undefined): Query[] {
  if (vector !== undefined) return [vectorQuery(space, vector)];
  return minus.length > 0 ? [wordQuery(space, words, minus)] : words.map((word) => wordQuery(space, [word], []));
}

function* synonymBatches(space: SynonymFinder, queries: readonly Query[], count: number): Generator<Batch> {
  for (const { title, vector, words } of queries) {
    const synonyms = space.nearest(vector, count, words);
    yield makeBatch(synonyms.length, [
      ['word', textFromStrings(synonyms.map(() => title))],
      ['synonym', textFromStrings(synonyms.map(({ word }) => word))],
      ['similarity', numberColumn(Float64Array.from(synonyms, ({ similarity }) => similarity))],
    ]);
  }
}

export function define(command: Command): void {
  const load = wordModelOf(command);
  command
    .argument('[word...]', 'The words to look up, each on its own unless --minus is given.')
    .option(
      '--minus <word>',
      'Sum the words and subtract this one. It may be repeated.',
      (word, before: string[] = []) => [...before, word],
    );
  const own = new FlagSet(command, 'Options:', SETTINGS);
  const [output, running] = [outputFlags(command), runFlags(command)];
  withExamples(
    command,
    'synonyms model.json river mill -k 5',
    'synonyms model.json king woman --minus man',
    "synonyms model.json --vector '[0.1,-0.4,0.2]'",
  );
  command.action(async (_model: string, words: string[], options: { minus?: string[]; output?: string }) => {
    const { k = DEFAULT_COUNT, vector } = await own.read<Partial<ParamsOf<typeof SETTINGS>>>();
    const { minus = [] } = options;
    if (vector === undefined && words.length === 0) {
      throw new UsageError('there is no word', 'name one, or give --vector');
    }
    if (vector !== undefined && words.length + minus.length > 0) {
      throw new UsageError('--vector cannot be used with words or --minus', 'give one or the other');
    }
    const destination = new Destination(options.output, await output.read<OutputSettings>());
    const session = await startSession(running);
    const space = new SynonymFinder(await load());
    const queries = queriesOf(space, words, minus, vector);
    const zeroQuery = queries.find((query) => query.vector.every((value) => value === 0));
    if (zeroQuery) {
      const message = `the vector of ${quote(zeroQuery.title)} is all zeros, so no word is nearer to it than another`;
      throw new UsageError(message);
    }
    const rowsOut = await destination.writeTable(SCHEMA, destination.targetFor(), synonymBatches(space, queries, k));
    await session.conclude([], { rowsOut });
  });
}
