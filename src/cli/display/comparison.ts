// What `compare` shows in a terminal: the worst columns first, each with its two histograms side by side.
import { counted, printable } from '../../errors.ts';
import type { Comparison } from '../../profile/compare/compare.ts';
import { type ColumnReport, type HistogramBin, percent } from '../../profile/compare/judge.ts';
import { bar, tableLines, wrapped } from './table.ts';

const BAR_WIDTH = 16;
const MAX_DETAILED_COLUMNS = 10;

export function verdictOf({ passed, columns, rows }: Comparison): string {
  const failed = columns.filter(({ problems }) => problems.length > 0).length;
  const sizes = `${counted(rows.now, 'row')} against ${counted(rows.before, 'row')}`;
  const compared = counted(columns.length, 'column');
  return passed
    ? `Passed: no change in ${compared} (${sizes}).`
    : `Failed: ${failed} of ${compared} changed (${sizes}).`;
}

export function tallestShare(histogram: readonly HistogramBin[]): number {
  return Math.max(...histogram.flatMap(({ before, now }) => [before, now]));
}

/** With its missing values as one more bin, if they are what changed. */
export function shownHistogram({ histogram = [], missing, problems }: ColumnReport): HistogramBin[] {
  if (!missing || !problems.some(({ kind }) => kind === 'nulls')) return histogram;
  const scaled = histogram.map(({ label, before, now }) => {
    return { label, before: before * (1 - missing.before), now: now * (1 - missing.now) };
  });
  return [...scaled, { label: 'missing', ...missing }];
}

function histogramLines(histogram: readonly HistogramBin[]): string[] {
  if (histogram.length === 0) return [];
  const tallest = tallestShare(histogram);
  const cell = (share: number): string => `${percent(share).padStart(6)} ${bar(share / tallest, BAR_WIDTH)}`;
  const rows = histogram.map(({ label, before, now }) => [label, cell(before), cell(now)]);
  return tableLines(['', 'before', 'now'], rows, '  ');
}

export function comparisonLines(comparison: Comparison): string[] {
  const lines = [verdictOf(comparison)];
  const failed = comparison.columns.filter(({ problems }) => problems.length > 0);
  for (const [position, column] of failed.entries()) {
    lines.push('', `${printable(column.name)} (${column.problems.map(({ kind }) => kind).join(', ')})`);
    for (const { message } of column.problems) lines.push(...wrapped(message, '  '));
    if (position < MAX_DETAILED_COLUMNS) lines.push(...histogramLines(shownHistogram(column)));
  }
  const { newColumns } = comparison;
  if (newColumns.length > 0)
    lines.push('', ...wrapped(`New columns, which are not compared: ${newColumns.join(', ')}`));
  return lines;
}
