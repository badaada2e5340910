// `featmill lsh join`: writes the pairs of rows that are closer than a threshold.
import type { Command } from 'commander';
import { Destination } from '../../engine/output/destination.ts';
import { counted, UsageError } from '../../errors.ts';
import { SearchDataset } from '../../lsh/dataset.ts';
import { nearPairs } from '../../lsh/pairs.ts';
import { Search } from '../../lsh/search.ts';
import { type PairTable, writePairs } from '../../lsh/write-pairs.ts';
import type { ClusterSettings } from '../../spark/engine/cluster.ts';
import { type ParamsOf, required } from '../../stages/kit/params.ts';
import { reportSearch, searchProgressListener } from '../display/search.ts';
import { engineFlags } from '../engine-flags.ts';
import { FlagSet } from '../flags.ts';
import { withExamples } from '../help.ts';
import { DIST_COL, DISTANCE, openInputs, type SearchSetup, searchFlags } from '../lsh-flags.ts';

const SETTINGS = {
  threshold: required(DISTANCE, 'Write the pairs whose distance is below this.'),
  distCol: DIST_COL,
};

async function joinOnCluster(
  setup: SearchSetup,
  threshold: number,
  distCol: string,
  cluster: ClusterSettings,
): Promise<void> {
  if (setup.request.isCosine) {
    throw new UsageError('Spark has no search by cosine distance', 'leave out --engine spark');
  }
  const { joinOnSpark } = await import('../../spark/engine/join.ts');
  const { PartFiles } = await import('../../spark/engine/part-files.ts');
  const { request, inputPaths, areArguments, outputPath, output, session } = setup;
  const sides = areArguments ? inputPaths.map((path) => [path]) : [inputPaths];
  const join = { search: request, sides, threshold, distCol, parts: new PartFiles(outputPath, output) };
  const { pairs, tables } = await joinOnSpark(join, cluster, session.environment);
  const { numHashTables, hashesPerTable } = tables;
  const summary = `${counted(pairs, 'pair')} from ${counted(numHashTables, 'table')}, written by Spark`;
  await session.conclude([summary], { rowsOut: pairs, pairs, numHashTables, hashesPerTable });
}

export function define(command: Command): void {
  command
    .argument(
      '[model-or-spec]',
      'Its last stage is an LSH stage. A spec is fitted on A. Left out with --text or --vector.',
    )
    .argument('[a]', 'A file, or a folder of part files. Default: standard input.')
    .argument('[b]', 'The same. Without it, A is joined with itself, and each pair comes once.');
  const own = new FlagSet(command, 'Search:', SETTINGS);
  const setUp = searchFlags(command);
  const readEngine = engineFlags(command);
  withExamples(
    command,
    'lsh join posts.csv --text body --threshold 0.2 --select id',
    'lsh join model.json old.parquet new.parquet --threshold 0.3 -o pairs.csv',
    'lsh join spec.yaml points.csv --threshold 1.5 --recall 0.99',
    'lsh join spec.yaml hdfs:///posts --threshold 0.3 -o hdfs:///pairs --engine spark --master yarn',
  );
  command.action(async () => {
    const { threshold, distCol = 'distCol' } = await own.read<ParamsOf<typeof SETTINGS>>();
    const setup = await setUp(command.args, { threshold });
    const { request, inputPaths, areArguments, outputPath, output, session } = setup;
    if (areArguments && inputPaths.length > 2) {
      throw new UsageError('a join takes one input or two', 'with --text or --vector, name no spec or model');
    }
    const cluster = await readEngine();
    if (cluster) return joinOnCluster(setup, threshold, distCol, cluster);
    const destination = new Destination(outputPath, output);
    const [filesA, filesB] = areArguments ? openInputs([inputPaths[0]], inputPaths[1]) : openInputs(inputPaths);
    const { environment } = session;
    const data = await SearchDataset.open(filesA, request, environment);
    const other = filesB && (await data.sketchOther(filesB));
    const [a, b] = [data.side, other ?? data.side];
    const onProgress = searchProgressListener(session, destination);
    const search = environment.own(new Search(data.plan, threshold, environment, onProgress));
    const table: PairTable = { sides: [a, b], prefixes: ['datasetA.', 'datasetB.'], distCol };
    const found = nearPairs(search, a.segments, b.segments, { isSelfJoin: !other });
    const pairs = await writePairs(table, found, destination, environment);
    await reportSearch(session, { data, other, search, pairs, distance: threshold });
  });
}
