// What a stage knows of a batch's rows, and how it drops rows and counts unseen labels.
import { addExample, type LabelReport, MOST_EXAMPLES, reportFor } from './label-report.ts';

/** The rows of the batch that a stage is working on. */
export class BatchRows {
  /** 1 for each row to drop once the stage is done; null while there is none. */
  skipped: Uint8Array | null = null;
  /** The labels that had no category of their own, for the summary of the run. */
  readonly labels: LabelReport[] = [];

  constructor(
    readonly length: number,
    private readonly origins: Int32Array | null = null,
    /** The number of input rows before this chunk. It is known only once the input has been through a pass. */
    readonly firstRow?: number,
    /** These are the very rows that the stage was fitted on. */
    readonly isTrainingData = false,
    /** What the stage's accumulator gave as its `latestCodes` for this batch, by the position of the input column. */
    readonly fitCodes?: ReadonlyMap<number, Int32Array>,
  ) {}

  /** The stage may leave any value in its output for this row. */
  skip(row: number): void {
    this.skipped ??= new Uint8Array(this.length);
    this.skipped[row] = 1;
  }

  /** Counts one value that the fit never saw. It is spelt out only while examples are wanted. */
  countUnseen(column: string, spell: () => string): void {
    const report = reportFor(this.labels, column, 'unseen');
    report.count++;
    if (report.examples.length < MOST_EXAMPLES) addExample(report, spell());
  }

  /** The row's position in its chunk of input, counting rows that earlier stages dropped. */
  originOf(row: number): number {
    return this.origins ? this.origins[row] : row;
  }
}
