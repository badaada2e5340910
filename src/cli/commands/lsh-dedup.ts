// `featmill lsh dedup`: keeps the first row of each group of near-duplicates, or labels the groups.
import type { Command } from 'commander';
import { text } from '../../codecs.ts';
import { Destination } from '../../engine/output/destination.ts';
import { SearchDataset } from '../../lsh/dataset.ts';
import { Search } from '../../lsh/search.ts';
import { writeGroups } from '../../lsh/write-groups.ts';
import { optional, type ParamsOf, required } from '../../stages/kit/params.ts';
import { reportSearch, searchProgressListener } from '../display/search.ts';
import { FlagSet } from '../flags.ts';
import { withExamples } from '../help.ts';
import { DISTANCE, openInputs, searchFlags } from '../lsh-flags.ts';

const SETTINGS = {
  threshold: required(DISTANCE, 'Rows whose distance is below this are in the same group.'),
  groupCol: optional(text, 'Keep every row, and add this column: the number, from 0, of the first row of its group.'),
};

export function define(command: Command): void {
  command
    .argument('[model-or-spec]', 'Its last stage is an LSH stage. Left out with --text.')
    .argument('[data...]', 'Files, or a folder of part files. Default: standard input.');
  const own = new FlagSet(command, 'Search:', SETTINGS);
  const setUp = searchFlags(command, { dropsRows: true });
  withExamples(
    command,
    'lsh dedup posts.csv --text body --threshold 0.2 -o unique.csv',
    'lsh dedup firms.csv --text name --shingle-unit character --shingle 3 --threshold 0.4 --group-col group',
    'lsh dedup spec.yaml points.parquet --threshold 0.5 --exact -o unique.parquet',
  );
  command.action(async () => {
    const { threshold, groupCol } = await own.read<ParamsOf<typeof SETTINGS>>();
    const { request, inputPaths, outputPath, output, session } = await setUp(command.args, { threshold });
    const destination = new Destination(outputPath, output);
    const { environment } = session;
    const data = await SearchDataset.open(openInputs(inputPaths)[0], request, environment);
    const search = new Search(data.plan, threshold, environment, searchProgressListener(session, destination));
    const { rowsOut, links } = await writeGroups(data.side, search, groupCol, destination, environment);
    await reportSearch(session, { data, search, pairs: links, distance: threshold, rowsOut });
  });
}
