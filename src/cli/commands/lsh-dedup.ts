// `featmill lsh dedup`: keeps the first row of each group of near-duplicates, labels the groups, or drops the rows
// that are near another file's.
import type { Command } from 'commander';
import { text } from '../../codecs.ts';
import { Destination } from '../../engine/output/destination.ts';
import { UsageError } from '../../errors.ts';
import { SearchDataset } from '../../lsh/dataset.ts';
import { Search } from '../../lsh/search.ts';
import { writeGroups } from '../../lsh/write-groups.ts';
import { writeUnmatched } from '../../lsh/write-unmatched.ts';
import { optional, type ParamsOf, required } from '../../stages/kit/params.ts';
import { reportSearch, searchProgressListener } from '../display/search.ts';
import { FlagSet } from '../flags.ts';
import { withExamples } from '../help.ts';
import { DISTANCE, openInputs, searchFlags } from '../lsh-flags.ts';

const SETTINGS = {
  threshold: required(DISTANCE, 'Rows whose distance is below this are in the same group.'),
  groupCol: optional(text, 'Keep every row, and add this column: the number, from 0, of the first row of its group.'),
  against: optional(text, 'Drop the rows that are near a row of this file. Rows are not compared with each other.'),
};

export function define(command: Command): void {
  command
    .argument('[model-or-spec]', 'Its last stage is an LSH stage. Left out with --text or --vector.')
    .argument('[data...]', 'Files, or a folder of part files. Default: standard input.');
  const own = new FlagSet(command, 'Search:', SETTINGS);
  const setUp = searchFlags(command, { dropsRows: true });
  withExamples(
    command,
    'lsh dedup posts.csv --text body --threshold 0.2 -o unique.csv',
    'lsh dedup firms.csv --text name --shingle-unit character --shingle 3 --threshold 0.4 --group-col group',
    'lsh dedup test.csv --against train.csv --text body --threshold 0.2 -o clean.csv',
    'lsh dedup spec.yaml points.parquet --threshold 0.5 --exact -o unique.parquet',
  );
  command.action(async () => {
    const { threshold, groupCol, against } = await own.read<ParamsOf<typeof SETTINGS>>();
    if (against !== undefined && groupCol !== undefined) {
      throw new UsageError('--against makes no groups, so --group-col has nothing to hold', 'lsh join lists the pairs');
    }
    const { request, inputPaths, outputPath, output, session } = await setUp(command.args, { threshold });
    const destination = new Destination(outputPath, output);
    const { environment } = session;
    const [files, otherFiles] = openInputs(inputPaths, against);
    // A spec is fitted on the file of --against, which is the training set.
    const data = await SearchDataset.open(otherFiles ?? files, request, environment);
    const side = otherFiles ? await data.sketchOther(files) : data.side;
    const onProgress = searchProgressListener(session, destination);
    const search = environment.own(new Search(data.plan, threshold, environment, onProgress));
    const { rowsOut, links } = otherFiles
      ? await writeUnmatched(side, data.side, search, destination, environment)
      : await writeGroups(side, search, groupCol, destination, environment);
    const sides = { first: side, other: otherFiles && data.side };
    await reportSearch(session, { data, ...sides, search, pairs: links, distance: threshold, rowsOut });
  });
}
