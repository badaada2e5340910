// The error and the counts for labels that StringIndexer has no index for.

import { quote, RowError } from '../../errors.ts';
import type { DictionaryColumn } from '../../table/columns.ts';
import type { LabelTable } from '../../table/label-table.ts';
import type { Field } from '../../table/schema.ts';
import { stringAt } from '../../table/text.ts';
import type { BatchRows } from '../kit/batch-rows.ts';
import {
  addExample,
  addNearMatch,
  type LabelKind,
  type LabelReport,
  MOST_EXAMPLES,
  type NearMatch,
  nearMatchText,
  reportFor,
  tableMatcher,
} from '../kit/label-report.ts';

/** These keep the report cheap for a column of IDs, where nearly every label is new. */
const MOST_COMPARED_PER_BATCH = 200;
const MOST_KNOWN_COMPARED = 100_000;

const KEEP_OR_SKIP =
  'set handleInvalid to "keep" or "skip" to go on (OneHotEncoder and TargetEncoder have only "keep")';

export class UnindexedLabels {
  private readonly nearMatchOf: (label: string) => NearMatch | undefined;

  /** With `hasUnlistedRare`, the fit may have pooled labels that its state does not list. */
  constructor(
    private readonly input: Field,
    private readonly known: LabelTable,
    private readonly hasUnlistedRare: boolean,
  ) {
    this.nearMatchOf = tableMatcher(known);
  }

  error({ codes, dictionary }: DictionaryColumn, row: number): RowError {
    const column = `column ${quote(this.input.name)}`;
    if (codes[row] < 0) return new RowError(row, `${column} is null`, `fill it with Imputer first, or ${KEEP_OR_SKIP}`);
    const label = stringAt(dictionary, codes[row]);
    if (this.isNaN(label)) return new RowError(row, `${column} has "NaN", which is not a label`, KEEP_OR_SKIP);
    const match = this.nearMatchOf(label);
    const hint = match ? `${nearMatchText(match)}; fix the value, or ${KEEP_OR_SKIP}` : KEEP_OR_SKIP;
    return new RowError(row, `${column} has ${quote(label)}, which the fit never saw`, hint);
  }

  /** Returns the function that counts one row of this batch. `isRare` says that the state lists its label as pooled. */
  counter({ dictionary }: DictionaryColumn, rows: BatchRows): (code: number, isRare: boolean) => void {
    const reportOfCode = new Array<LabelReport | undefined>(dictionary.length);
    const hasNumbers = this.isNaN('NaN');
    let comparisonsLeft = this.known.length > MOST_KNOWN_COMPARED ? 0 : MOST_COMPARED_PER_BATCH;

    const firstMeeting = (code: number, isRare: boolean): LabelReport => {
      const isNaNLabel = hasNumbers && stringAt(dictionary, code) === 'NaN';
      const kind = isNaNLabel ? 'unseen' : this.kindOf(isRare, rows);
      const report = reportFor(rows.labels, this.input.name, kind);
      if (report.examples.length < MOST_EXAMPLES) addExample(report, stringAt(dictionary, code));
      if (kind === 'pooled' || comparisonsLeft === 0) return report;
      comparisonsLeft--;
      const match = this.nearMatchOf(stringAt(dictionary, code));
      if (match) addNearMatch(report, match);
      return report;
    };

    return (code, isRare) => {
      const report = reportOfCode[code] ?? firstMeeting(code, isRare);
      reportOfCode[code] = report;
      report.count++;
    };
  }

  private kindOf(isRare: boolean, { isTrainingData }: BatchRows): LabelKind {
    if (isRare) return 'pooled';
    if (!this.hasUnlistedRare) return 'unseen';
    return isTrainingData ? 'pooled' : 'pooled-or-unseen';
  }

  private isNaN(label: string): boolean {
    return label === 'NaN' && (this.input.type === 'double' || this.input.type === 'float');
  }
}
