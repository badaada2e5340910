// A comparison as one HTML page, with no scripts and nothing to fetch. All of the data's text is escaped.
import { printable } from '../../errors.ts';
import type { Comparison } from '../../profile/compare/compare.ts';
import { type ColumnReport, percent } from '../../profile/compare/judge.ts';
import { shownHistogram, tallestShare, verdictOf } from './comparison.ts';

const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; max-width: 56rem; margin: 2rem auto; padding: 0 1rem; color: #1d2329; }
h1 { font-size: 1.4rem; } h1.failed, .kind { color: #b3261e; } h1.passed { color: #1b6e3c; }
details { border-top: 1px solid #d9dee3; padding: 0.5rem 0; overflow-wrap: anywhere; }
summary { cursor: pointer; } summary span { margin-left: 0.75rem; } .note, th { color: #5a6570; }
table { width: 100%; border-collapse: collapse; table-layout: fixed; font-size: 0.9rem; }
th { font-weight: normal; text-align: left; } td.share { text-align: right; padding-right: 0.5rem; }
col.share { width: 4rem; } .bar { height: 0.8rem; } .before { background: #97a3ae; } .now { background: #2667b5; }
`;

function escaped(text: string): string {
  return printable(text).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function histogramHtml(column: ColumnReport): string {
  const histogram = shownHistogram(column);
  if (histogram.length === 0) return '';
  const tallest = tallestShare(histogram);
  const cells = (share: number, side: string): string => {
    const width = ((100 * share) / tallest).toFixed(1);
    return `<td class="share">${percent(share)}</td><td><div class="bar ${side}" style="width:${width}%"></div></td>`;
  };
  const rows = histogram.map(({ label, before, now }) => {
    return `<tr><td>${escaped(label)}</td>${cells(before, 'before')}${cells(now, 'now')}</tr>`;
  });
  const head = '<col><col class="share"><col><col class="share"><col><tr><th><th><th>before<th><th>now</tr>';
  return `<table>${head}\n${rows.join('\n')}\n</table>`;
}

function columnHtml(column: ColumnReport): string {
  const { name, type, psi, problems } = column;
  const kinds = problems.map(({ kind }) => `<span class="kind">${kind}</span>`).join('');
  const note = `<span class="note">${escaped(type)}${psi === undefined ? '' : `, PSI ${psi.toFixed(2)}`}</span>`;
  return [
    `<details${problems.length > 0 ? ' open' : ''}><summary><b>${escaped(name)}</b>${kinds}${note}</summary>`,
    ...problems.map(({ message }) => `<p>${escaped(message)}</p>`),
    histogramHtml(column),
    '</details>',
  ].join('\n');
}

export function comparisonHtml(comparison: Comparison): string {
  const { passed, columns, newColumns } = comparison;
  const added =
    newColumns.length > 0 ? `<p>New columns, which are not compared: ${escaped(newColumns.join(', '))}</p>` : '';
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>featmill compare</title>
<style>${STYLE}</style>
<h1 class="${passed ? 'passed' : 'failed'}">${verdictOf(comparison)}</h1>
${columns.map(columnHtml).join('\n')}
${added}
</html>
`;
}
