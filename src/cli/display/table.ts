// Tables and bars for a terminal of 80 columns.
import { printable } from '../../errors.ts';

export const SCREEN_WIDTH = 80;
const GAP = '  ';
const NARROWEST_COLUMN = 8;
/** A long text is cut to this many UTF-16 code units per terminal column before its width is measured. */
const MAX_UNITS_PER_COLUMN = 4;
const EIGHTHS = ' ▏▎▍▌▋▊▉';

export type Cell = string | number | boolean | null;

/** `share` is from 0 to 1. */
export function bar(share: number, width: number): string {
  const eighths = Math.round(Math.max(0, Math.min(1, share || 0)) * width * 8);
  return '█'.repeat(Math.floor(eighths / 8)) + EIGHTHS[eighths % 8].trim();
}

export function numberText(value: number): string {
  if (Number.isSafeInteger(value) || !Number.isFinite(value)) return String(value);
  const magnitude = Math.abs(value);
  if (magnitude >= 1e9 || magnitude < 1e-4) return value.toExponential(2);
  return String(magnitude >= 1000 ? Math.round(value) : Number(value.toPrecision(4)));
}

function cellText(cell: Cell): string {
  if (cell === null) return '';
  if (typeof cell === 'boolean') return cell ? 'yes' : 'no';
  return typeof cell === 'number' ? numberText(cell) : printable(cell);
}

/** East Asian characters and emoji take two columns of a terminal, and combining marks none. */
function displayWidth(text: string): number {
  const wide = text.match(/[\p{Script=Han}\p{Script=Hangul}\u3000-\u30ff\uff01-\uff60\p{Emoji_Presentation}]/gu);
  return [...text.replace(/\p{M}/gu, '')].length + (wide?.length ?? 0);
}

export function shorten(text: string, width: number): string {
  const head = text.slice(0, MAX_UNITS_PER_COLUMN * width);
  const characters = [...head];
  if (head === text && displayWidth(text) <= width) return text;
  while (characters.length > 0 && displayWidth(characters.join('')) >= width) characters.pop();
  return `${characters.join('')}…`;
}

/** Numbers are aligned to the right. The widest columns are truncated until the table fits the screen. */
export function tableLines(header: readonly string[], rows: readonly (readonly Cell[])[], indent = ''): string[] {
  const texts = [header, ...rows].map((row) => row.map((cell) => shorten(cellText(cell), SCREEN_WIDTH)));
  const isNumeric = header.map((_, column) => rows.some((row) => typeof row[column] === 'number'));
  const widths = header.map((_, column) => texts.reduce((most, row) => Math.max(most, displayWidth(row[column])), 0));
  const room = SCREEN_WIDTH - indent.length - GAP.length * (header.length - 1);
  while (widths.reduce((sum, width) => sum + width) > room) {
    const widest = widths.indexOf(Math.max(...widths));
    if (widths[widest] <= NARROWEST_COLUMN) break;
    widths[widest]--;
  }
  return texts.map((row) => {
    const cells = row.map((whole, column) => {
      const text = shorten(whole, widths[column]);
      const padding = ' '.repeat(Math.max(0, widths[column] - displayWidth(text)));
      return isNumeric[column] ? padding + text : text + padding;
    });
    return (indent + cells.join(GAP)).trimEnd();
  });
}

/** Breaks text into lines at its spaces. */
export function wrapped(text: string, indent = '', width = SCREEN_WIDTH): string[] {
  const lines: string[] = [];
  for (const word of printable(text).split(' ')) {
    const last = lines.length - 1;
    if (last >= 0 && displayWidth(lines[last]) + 1 + displayWidth(word) <= width) lines[last] += ` ${word}`;
    else lines.push(shorten(indent + word, width));
  }
  return lines;
}
