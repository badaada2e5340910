// Counts the labels that had no category of their own, with a few examples, for the report of a run.

import { quote } from '../../errors.ts';
import { findLabels, type LabelTable, labelStrings } from '../../table/label-table.ts';
import { textFromStrings } from '../../table/text.ts';

/** A saved model that keeps unseen labels does not list the pooled ones, so it cannot tell the two apart. */
export type LabelKind = 'unseen' | 'pooled' | 'pooled-or-unseen';

export type Difference = 'letter case' | 'spaces' | 'Unicode form';

export type NearMatch = {
  readonly label: string;
  readonly known: string;
  readonly differsBy: Difference[];
};

export type LabelReport = {
  readonly column: string;
  readonly kind: LabelKind;
  count: number;
  /** The first distinct labels in input order, which does not depend on the thread count. */
  readonly examples: string[];
  readonly nearMatches: NearMatch[];
};

export const MOST_EXAMPLES = 5;
const LONGEST_EXAMPLE = 200;

export function addExample({ examples }: LabelReport, label: string): void {
  const example = label.slice(0, LONGEST_EXAMPLE);
  if (examples.length < MOST_EXAMPLES && !examples.includes(example)) examples.push(example);
}

export function addNearMatch({ nearMatches }: LabelReport, match: NearMatch): void {
  const isNew = nearMatches.every(({ label }) => label !== match.label);
  if (nearMatches.length < MOST_EXAMPLES && isNew) nearMatches.push(match);
}

/** The report for this column and kind, which is added if there is none yet. */
export function reportFor(reports: LabelReport[], column: string, kind: LabelKind): LabelReport {
  const existing = reports.find((report) => report.column === column && report.kind === kind);
  if (existing) return existing;
  const report = { column, kind, count: 0, examples: [], nearMatches: [] };
  reports.push(report);
  return report;
}

export function mergeLabelReports(totals: LabelReport[], later: readonly LabelReport[]): void {
  for (const { column, kind, count, examples, nearMatches } of later) {
    const total = reportFor(totals, column, kind);
    total.count += count;
    for (const label of examples) addExample(total, label);
    for (const match of nearMatches) addNearMatch(total, match);
  }
}

const FOLDS: [Difference, (text: string) => string][] = [
  ['spaces', (text) => text.replace(/[\s\u200b\u2060]+/g, '')],
  ['Unicode form', (text) => text.normalize('NFKC')],
  // Upper case first, so that ß meets SS.
  ['letter case', (text) => text.toUpperCase().toLowerCase()],
];

const VISIBLE_ASCII = /^[!-~]*$/;

function folded(text: string, except?: Difference): string {
  if (except === undefined && VISIBLE_ASCII.test(text)) return text.toLowerCase();
  return FOLDS.reduce((result, [difference, fold]) => (difference === except ? result : fold(result)), text);
}

type NearMatcher = (label: string) => NearMatch | undefined;

function matcherOf(knownByFoldedText: (text: string) => string | undefined): NearMatcher {
  return (label) => {
    const known = knownByFoldedText(folded(label));
    if (known === undefined) return undefined;
    const differences = FOLDS.map(([difference]) => difference);
    const differsBy = differences.filter((difference) => folded(label, difference) !== folded(known, difference));
    return { label, known, differsBy };
  };
}

function nearMatcher(labels: readonly string[]): NearMatcher {
  const byFoldedText = new Map(labels.toReversed().map((known) => [folded(known), known]));
  return matcherOf((text) => byFoldedText.get(text));
}

/** Labels such as codes and hashes have only visible ASCII and no capitals, so each is its own folded text. */
function isFolded({ bytes }: LabelTable): boolean {
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte <= 0x20 || byte > 0x7e || (byte - 0x41) >>> 0 < 26) return false;
  }
  return true;
}

/** Finds the known label that differs from a given one only by case, spaces or Unicode form. */
export function tableMatcher(table: LabelTable): NearMatcher {
  const lookUp = (text: string): string | undefined =>
    findLabels(table, textFromStrings([text]))[0] < 0 ? undefined : text;
  let matcher: NearMatcher | undefined;
  return (label) => {
    matcher ??= isFolded(table) ? matcherOf(lookUp) : nearMatcher(labelStrings(table));
    return matcher(label);
  };
}

/** The first label that differs from an earlier one only by case, spaces or Unicode form. */
export function firstNearDuplicate(labels: readonly string[]): NearMatch | undefined {
  const nearMatchOf = nearMatcher(labels);
  for (const label of labels) {
    const match = nearMatchOf(label);
    if (match && match.known !== label) return match;
  }
  return undefined;
}

export function nearMatchText({ label, known, differsBy }: NearMatch): string {
  return `${quote(label)} differs from the known label ${quote(known)} only by ${differsBy.join(' and ')}`;
}
