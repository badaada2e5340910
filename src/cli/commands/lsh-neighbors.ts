// `featmill lsh neighbors`: writes the k nearest rows to a vector, or to each row of a query file.
import type { Command } from 'commander';
import { int, text } from '../../codecs.ts';
import { Destination } from '../../engine/output/destination.ts';
import { UsageError } from '../../errors.ts';
import { SearchDataset } from '../../lsh/dataset.ts';
import { nearPairs } from '../../lsh/pairs.ts';
import { Search } from '../../lsh/search.ts';
import type { JoinSide } from '../../lsh/side.ts';
import { type PairTable, writePairs } from '../../lsh/write-pairs.ts';
import { optional, type ParamsOf, required } from '../../stages/kit/params.ts';
import { reportSearch, searchProgressListener } from '../display/search.ts';
import { FlagSet } from '../flags.ts';
import { withExamples } from '../help.ts';
import { DIST_COL, DISTANCE, openInputs, searchFlags } from '../lsh-flags.ts';
import { parseVectorFlag } from '../vector-flag.ts';

/** With no threshold, `--text` is tuned to find texts that share half of their shingles. */
const DEFAULT_TUNING_DISTANCE = 0.5;

const SETTINGS = {
  key: optional(text, 'The vector to look for, as the LSH stage reads it: [1.0,2.5] or (5,[0,3],[1.0,2.5]).'),
  queries: optional(text, 'A file of rows to look for. Each result starts with their columns, as query.NAME.'),
  k: required(int({ min: 1 }), 'The maximum number of rows to write for the key or for each query.'),
  threshold: optional(DISTANCE, 'Write only rows whose distance is below this.'),
  distCol: DIST_COL,
};

export function define(command: Command): void {
  command
    .argument(
      '[model-or-spec]',
      'Its last stage is an LSH stage. A spec is fitted on the data. Left out with --text or --vector.',
    )
    .argument('[data...]', 'Files, or a folder of part files. Default: standard input.');
  const own = new FlagSet(command, 'Search:', SETTINGS);
  const setUp = searchFlags(command);
  withExamples(
    command,
    "lsh neighbors model.json points.csv --key '[1.0,0.0,0.5]' -k 5",
    'lsh neighbors posts.csv --text body --queries new.csv -k 3 --select id',
    'lsh neighbors docs.parquet --vector embedding --metric cosine --queries questions.parquet -k 10',
    'lsh neighbors spec.yaml points.csv --queries probes.csv -k 10 --exact',
  );
  command.action(async () => {
    const { key, queries, k, threshold, distCol = 'distCol' } = await own.read<ParamsOf<typeof SETTINGS>>();
    if ((key === undefined) === (queries === undefined)) {
      throw new UsageError('exactly one of --key and --queries is needed', 'give a vector, or a file of rows');
    }
    const vector = key === undefined ? undefined : parseVectorFlag('--key', key);
    const distances = { threshold, defaultDistance: DEFAULT_TUNING_DISTANCE };
    const { request, inputPaths, outputPath, output, session } = await setUp(command.args, distances);
    const destination = new Destination(outputPath, output);
    const [files, queryFiles] = openInputs(inputPaths, queries);
    const { environment } = session;
    const data = await SearchDataset.open(files, request, environment);
    const other = queryFiles && (await data.sketchOther(queryFiles));
    const probes = vector ? data.sketchKey(vector) : (other as JoinSide).segments;
    const onProgress = searchProgressListener(session, destination);
    const search = environment.own(
      new Search(data.plan, threshold ?? Number.POSITIVE_INFINITY, environment, onProgress),
    );
    const table: PairTable = { sides: [other, data.side], prefixes: ['query.', ''], distCol };
    const found = nearPairs(search, probes, data.side.segments, { nearest: k });
    const pairs = await writePairs(table, found, destination, environment);
    await reportSearch(session, { data, other, search, pairs, distance: threshold ?? request.recallTarget?.distance });
  });
}
