// The progress and the summary of an `lsh` command.

import type { Destination } from '../../engine/output/destination.ts';
import { counted } from '../../errors.ts';
import type { SearchDataset } from '../../lsh/dataset.ts';
import type { Search, SearchProgressListener } from '../../lsh/search.ts';
import type { JoinSide } from '../../lsh/side.ts';
import { expectedRecall } from '../../lsh/tuning.ts';
import type { Session } from '../common-flags.ts';

export interface SearchOutcome {
  readonly data: SearchDataset;
  /** The first input, if it is not the one that the spec was fitted on. */
  readonly first?: JoinSide;
  /** The second input, if there is one. */
  readonly other?: JoinSide;
  readonly search: Search;
  readonly pairs: number;
  /** The distance for which the expected recall is reported. */
  readonly distance?: number;
  readonly rowsOut?: number;
}

/** What a row with no distance holds. */
const BLANK_KINDS = {
  jaccard: 'an empty set',
  euclidean: 'a vector that is null or not finite',
  cosine: 'a vector that is zero, null or not finite',
};

export function searchProgressListener({ console }: Session, { file }: Destination): SearchProgressListener {
  return (share, candidates) => console.searchProgress(share, candidates, file.isStream);
}

/** Rounded down, so that a search that may miss a pair never claims 100%. */
function percent(share: number): string {
  return `${Math.min(9999, Math.floor(share * 10_000)) / 100}%`;
}

function methodLine(
  { data: { plan } }: SearchOutcome,
  distance: number | undefined,
  recall: number | undefined,
): string {
  if (!plan.hashing) return 'the search was exact';
  const { numHashTables, hashesPerTable } = plan.hashing.params;
  const tables = `${counted(numHashTables, 'table')} of ${hashesPerTable} ${hashesPerTable === 1 ? 'hash' : 'hashes'}`;
  return recall === undefined ? tables : `${tables}: expected recall ${percent(recall)} at distance ${distance}`;
}

function recallOf({ data: { family, plan }, distance }: SearchOutcome): number | undefined {
  if (!plan.hashing) return 1;
  return distance === undefined ? undefined : expectedRecall(family, plan.hashing.params, plan.size ?? 0, distance);
}

export function reportSearch(session: Session, outcome: SearchOutcome): Promise<void> {
  const { data, first = data.side, other, search, pairs, distance, rowsOut } = outcome;
  const sides = other ? [first, other] : [first];
  const blanks = first.emptyRows + (other?.emptyRows ?? 0);
  const skipped = first.dropped + (other?.dropped ?? 0);
  const recall = recallOf(outcome);
  const counts = [
    sides.map(({ rowCount }) => counted(rowCount, 'row')).join(' and '),
    counted(search.candidates, 'candidate'),
    counted(pairs, 'pair'),
    ...(rowsOut === undefined ? [] : [`${counted(rowsOut, 'row')} out`]),
  ];
  const blankKind = BLANK_KINDS[data.family.metric];
  const lines = [
    counts.join(', '),
    methodLine(outcome, distance, recall),
    ...(blanks > 0 ? [`never paired: ${counted(blanks, 'row')} with ${blankKind}`] : []),
    ...(skipped > 0 ? [`never paired: ${counted(skipped, 'row')} that a stage skipped`] : []),
  ];
  const { numHashTables, hashesPerTable } = data.plan.hashing?.params ?? {};
  return session.conclude(lines, {
    rowsIn: first.rowCount,
    secondRowsIn: other?.rowCount,
    rowsOut: rowsOut ?? pairs,
    empty: blanks,
    skipped,
    candidates: search.candidates,
    pairs,
    numHashTables,
    hashesPerTable,
    expectedRecall: recall,
  });
}
