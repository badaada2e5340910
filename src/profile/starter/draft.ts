// A starter's stages while they are being chosen, and the columns that will make up its vector.
import type { Json } from '../../codecs.ts';
import type { ColumnProfile } from '../profile.ts';
import type { Feature, Role } from './roles.ts';

export const LEARNERS = ['linear', 'trees'] as const;
export type Learner = (typeof LEARNERS)[number];

export interface StarterStep {
  /** Empty where the step continues the one before. */
  readonly reason: string;
  readonly type: string;
  readonly params: Record<string, Json>;
}

/** A new column is named after its source and one of these, so that a pattern finds all of a kind. */
const SUFFIXES = ['missing', 'calendar', 'gap', 'share', 'target', 'classes', 'ngrams', 'onehot', 'spline'] as const;
type Suffix = (typeof SUFFIXES)[number];

export interface StarterTable {
  readonly rows: number;
  /** Of all columns, also those that are no features. */
  readonly names: readonly string[];
  readonly features: readonly Feature[];
  readonly label?: ColumnProfile;
}

/** As many underscores as keep the patterns from matching a column of the table. */
function separatorFor(names: readonly string[]): string {
  const lowered = names.map((name) => name.toLowerCase());
  let separator = '_';
  while (SUFFIXES.some((suffix) => lowered.some((name) => name.includes(separator + suffix)))) separator += '_';
  return separator;
}

export class Draft {
  readonly steps: StarterStep[] = [];
  /** The features that are in the vector under their own names. */
  readonly kept = new Set<string>();
  /** Patterns of the new columns that are in the vector. */
  readonly added: string[] = [];
  /** Patterns of the new numbers that a linear model needs filled, expanded into splines, or scaled. */
  readonly toFill: string[] = [];
  readonly toExpand: string[] = [];
  readonly toScale: string[] = [];
  private readonly separator: string;

  constructor(
    readonly table: StarterTable,
    readonly learner: Learner,
  ) {
    this.separator = separatorFor(table.names);
  }

  where(test: (feature: Feature) => boolean): string[] {
    return this.table.features.filter(test).map(({ name }) => name);
  }

  withRole(...roles: Role[]): string[] {
    return this.where(({ role }) => roles.includes(role));
  }

  /** `source` is a column's name, `{}` for a template, or `*` for a pattern. */
  named(source: string, suffix: Suffix): string {
    return source + this.separator + suffix;
  }

  /** Adds the stage unless it has no columns, and says whether it did. */
  add(reason: string, type: string, inputCols: readonly string[], params: Record<string, Json> = {}): boolean {
    if (inputCols.length > 0) this.steps.push({ reason, type, params: { inputCols: [...inputCols], ...params } });
    return inputCols.length > 0;
  }

  /** Adds a stage whose outputs are new columns with that suffix, and puts them in the vector. */
  derive(reason: string, type: string, inputCols: readonly string[], suffix: Suffix, params = {}): boolean {
    const isAdded = this.add(reason, type, inputCols, { outputCols: this.named('{}', suffix), ...params });
    if (isAdded) this.include(this.named('*', suffix));
    return isAdded;
  }

  include(pattern: string): void {
    if (!this.added.includes(pattern)) this.added.push(pattern);
  }

  keep(names: readonly string[]): void {
    for (const name of names) this.kept.add(name);
  }
}
