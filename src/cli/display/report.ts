// The summary of a run, for standard error.

import type { Report, StageReport } from '../../engine/execute.ts';
import { counted, quote } from '../../errors.ts';
import { type LabelKind, type LabelReport, MOST_EXAMPLES, nearMatchText } from '../../stages/kit/label-report.ts';

const MAX_COLUMNS_SHOWN = 10;

const EVENTS: Record<LabelKind, [verb: string, noun: string]> = {
  unseen: ['met', 'unseen label'],
  pooled: ['pooled', 'rare label'],
  'pooled-or-unseen': ['pooled', 'rare or new label'],
};

function labelEvent({ column, kind, count, examples }: LabelReport): string {
  const [verb, noun] = EVENTS[kind];
  const mayBeMore = examples.length === MOST_EXAMPLES && count > MOST_EXAMPLES;
  const listed = examples.map(quote).join(', ');
  return `${verb} ${counted(count, noun)} in column ${quote(column)}${mayBeMore ? ', such as' : ':'} ${listed}`;
}

function stageLines({ stage, type, skipped, columns = [] }: StageReport): string[] {
  const title = `stage ${stage} (${type})`;
  const lines: string[] = [];
  for (const report of columns.slice(0, MAX_COLUMNS_SHOWN)) {
    const skips = skipped > 0 && lines.length === 0 ? `skipped ${counted(skipped, 'row')} and ` : '';
    lines.push(`${title} ${skips}${labelEvent(report)}`);
    for (const match of report.nearMatches) lines.push(`  ${nearMatchText(match)}`);
  }
  if (columns.length > MAX_COLUMNS_SHOWN) lines.push(`${title} met such labels in more columns; --report lists all`);
  if (skipped > 0 && lines.length === 0) lines.push(`${title} skipped ${counted(skipped, 'row')}`);
  return lines;
}

export function summaryOf({ rowsIn, rowsOut, stages }: Report): string[] {
  if (rowsIn === undefined) return [];
  const rows =
    rowsOut === undefined
      ? `fitted on ${counted(rowsIn, 'row')}`
      : `${counted(rowsIn, 'row')} in, ${counted(rowsOut, 'row')} out`;
  return [rows, ...stages.flatMap(stageLines)];
}
