// Judges one column of new data against its baseline, and puts what changed into a sentence.
import { quote } from '../../errors.ts';
import { labelText } from '../../table/labels.ts';
import type { DataType } from '../../table/schema.ts';
import type { BaselineColumn, Bins } from './baseline.ts';
import type { ColumnCounts } from './count-bins.ts';
import { shareIncrease, stabilityIndex, sum } from './statistics.ts';

export interface Thresholds {
  readonly maxPsi: number;
  /** The largest rise, as a fraction of the rows, in missing values and in labels that the baseline lacks. */
  readonly maxNulls: number;
  readonly maxNewLabels: number;
}

export const DEFAULT_THRESHOLDS: Thresholds = { maxPsi: 0.25, maxNulls: 0.1, maxNewLabels: 0.05 };

export type Problem = {
  readonly column: string;
  readonly kind: 'missing-column' | 'type' | 'nulls' | 'new-labels' | 'drift';
  readonly message: string;
  /** The types, or the shares of the rows. */
  readonly before?: string | number;
  readonly now?: string | number;
  readonly psi?: number;
  readonly examples?: string[];
};

export type HistogramBin = { readonly label: string; readonly before: number; readonly now: number };

export type ColumnReport = {
  readonly name: string;
  readonly type: DataType;
  readonly psi?: number;
  /** The shares of the rows. */
  readonly missing?: { readonly before: number; readonly now: number };
  /** The shares of the rows that have a value. */
  readonly histogram?: HistogramBin[];
  readonly problems: Problem[];
};

export interface JudgeContext {
  readonly thresholds: Thresholds;
  readonly rowsBefore: number;
  readonly rowsNow: number;
  readonly columnCount: number;
}

/** A difference counts only if chance gives it less often than this. */
const SIGNIFICANCE = 0.001;
/** In a table of more columns than this, each is held to a lower chance (Bonferroni), so the table's stays the same. */
const COLUMNS_AT_SIGNIFICANCE = 5;
const MAX_COMPARED_LABELS = 20;
/** A rarer label may be among the commonest by luck, and would seem to shrink in any other sample. */
const MIN_LABEL_ROWS = 10;

interface Distribution {
  readonly what: 'values' | 'lengths' | 'labels';
  readonly names: string[];
  readonly before: number[];
  readonly now: number[];
}

export function percent(share: number): string {
  return `${share > 0 && share < 0.0995 ? (100 * share).toPrecision(2) : Math.round(100 * share)}%`;
}

function edgeText(edge: number, type: DataType): string {
  if (type === 'date') return labelText(Math.round(edge), type);
  if (type === 'timestamp') return labelText(BigInt(Math.round(edge)), type).slice(0, 16);
  return String(Number.isInteger(edge) ? edge : Number(edge.toPrecision(Math.abs(edge) >= 1000 ? 7 : 4)));
}

function binNames({ edges }: Bins, type: DataType): string[] {
  if (type === 'boolean') return [...edges.map((edge) => (edge >= 1 ? 'true' : 'false')), 'true'];
  const texts = edges.map((edge) => edgeText(edge, type));
  const ranges = texts.map((text, at) => {
    if (at === 0) return `below ${text}`;
    const isOneValue = texts[at - 1] === text || (type === 'int' && edges[at] - edges[at - 1] <= 1);
    return isOneValue ? text : `${texts[at - 1]} to ${text}`;
  });
  return [...ranges, `above ${texts.at(-1)}`];
}

function distributionsOf(baseline: BaselineColumn, counts: ColumnCounts, present: number): Distribution[] {
  const { type, values, lengths, labels = [] } = baseline;
  const now = [...counts.bins];
  if (values) return [{ what: 'values', names: binNames(values, type), before: values.counts, now }];
  const found: Distribution[] = [];
  const compared = labels.slice(0, MAX_COMPARED_LABELS).filter(({ rows }) => rows >= MIN_LABEL_ROWS);
  if (compared.length > 0) {
    const labelsBefore = compared.map(({ rows }) => rows);
    const labelsNow = [...counts.labels.subarray(0, compared.length)];
    found.push({
      what: 'labels',
      names: [...compared.map(({ label }) => quote(label)), 'any other'],
      before: [...labelsBefore, present - sum(labelsBefore)],
      now: [...labelsNow, sum([...counts.labels]) - sum(labelsNow)],
    });
  }
  if (lengths) {
    const names = binNames(lengths, 'int').map((name) => `${name} bytes`);
    found.push({ what: 'lengths', names, before: lengths.counts, now });
  }
  return found;
}

function histogramOf({ names, before, now }: Distribution): HistogramBin[] {
  const [rowsBefore, rowsNow] = [sum(before) || 1, sum(now) || 1];
  const bins = names.map((label, bin) => ({ label, before: before[bin] / rowsBefore, now: now[bin] / rowsNow }));
  return bins.filter((bin) => bin.before > 0 || bin.now > 0);
}

function medianBin(counts: readonly number[]): number {
  let left = sum(counts) / 2;
  return counts.findIndex((rows) => {
    left -= rows;
    return left <= 0;
  });
}

/** No more than a few values lie before the baseline's first, and most are not in its earlier half. */
function hasMovedOn({ before, now }: Distribution): boolean {
  return now[0] <= 0.05 * sum(now) && medianBin(now) >= medianBin(before);
}

function driftSentence(distribution: Distribution, psi: number): string {
  const { what, before, now } = distribution;
  const change = (bin: HistogramBin): number => Math.abs(bin.now - bin.before);
  const largest = histogramOf(distribution).reduce((best, bin) => (change(bin) > change(best) ? bin : best));
  const shift = what === 'labels' ? 0 : medianBin(now) - medianBin(before);
  const [higher, lower] =
    what === 'lengths' ? ['texts are longer', 'texts are shorter'] : ['values are higher', 'values are lower'];
  const direction = shift > 0 ? higher : lower;
  const summary = shift === 0 ? `${what} are spread differently` : direction;
  const detail = `${largest.label} went from ${percent(largest.before)} to ${percent(largest.now)} of the rows`;
  return `the ${summary} (PSI ${psi.toFixed(2)}): ${detail}`;
}

export function judgeColumn(baseline: BaselineColumn, counts: ColumnCounts, context: JudgeContext): ColumnReport {
  const { thresholds, rowsBefore, rowsNow, columnCount } = context;
  const { name: column, type, role, expectedUnlisted } = baseline;
  const significance = SIGNIFICANCE * Math.min(1, COLUMNS_AT_SIGNIFICANCE / columnCount);
  const problems: Problem[] = [];

  const missing = { before: baseline.missing / rowsBefore, now: counts.missing / rowsNow };
  const nulls = shareIncrease({ hits: baseline.missing, rows: rowsBefore }, { hits: counts.missing, rows: rowsNow });
  const isAllMissing =
    missing.now === 1 && nulls.increase > 0 && (1 - missing.before) * Math.min(rowsBefore, rowsNow) >= 10;
  if (nulls.increase > thresholds.maxNulls && (nulls.chance < significance || isAllMissing)) {
    const message = `missing values rose from ${percent(missing.before)} to ${percent(missing.now)} of the rows`;
    problems.push({ column, kind: 'nulls', message, ...missing });
  }

  const presentBefore = rowsBefore - baseline.missing;
  if (expectedUnlisted !== undefined && counts.labels.length > 0) {
    const before = { hits: expectedUnlisted, rows: presentBefore };
    const now = { hits: counts.labels[counts.labels.length - 1], rows: rowsNow - counts.missing };
    const { increase, chance } = shareIncrease(before, now);
    if (increase > thresholds.maxNewLabels && chance < significance) {
      const shares = { before: before.hits / before.rows, now: now.hits / now.rows };
      const message =
        `${percent(shares.now)} of the rows have a new label, where ${percent(shares.before)} would be normal: ` +
        counts.unlisted.map(quote).join(', ');
      problems.push({ column, kind: 'new-labels', message, ...shares, examples: counts.unlisted });
    }
  }

  const scored = distributionsOf(baseline, counts, presentBefore).map((distribution) => {
    const { psi, chance } = stabilityIndex(distribution.before, distribution.now);
    const hasDrifted =
      psi > thresholds.maxPsi && chance < significance && !(role === 'time' && hasMovedOn(distribution));
    return { distribution, psi, hasDrifted };
  });
  const [worst] = scored.sort((a, b) => Number(b.hasDrifted) - Number(a.hasDrifted) || b.psi - a.psi);
  if (worst?.hasDrifted) {
    problems.push({ column, kind: 'drift', message: driftSentence(worst.distribution, worst.psi), psi: worst.psi });
  }
  return {
    name: column,
    type,
    psi: worst?.psi,
    missing,
    histogram: worst && histogramOf(worst.distribution),
    problems,
  };
}
