// Parses an R formula into a list of operations, each of which adds or removes terms.
import { quote, UsageError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';

/** The `.` of a formula, which stands for each column but the response. */
export const EVERY_COLUMN = null;
export type Factor = string | typeof EVERY_COLUMN;

export type TermOperation = { readonly removes: boolean } & (
  | { readonly factors: Factor[] }
  | { readonly intercept: boolean }
);

export interface ParsedFormula {
  readonly response?: string;
  readonly steps: TermOperation[];
}

const PLAIN_NAME = /^(?:[\p{L}_]|\.[\p{L}_])[\p{L}\p{M}\p{N}._]*/u;
const QUOTED_NAME = /^`((?:[^`]|``)+)`/;
const MAX_OPERATIONS = 1_000_000;
const MAX_OPERATIONS_WITH_REPEATS = 4096;

/** The name as a formula must write it, in backticks if need be. */
export function quoteName(name: string): string {
  return PLAIN_NAME.exec(name)?.[0] === name ? name : `\`${name.replaceAll('`', '``')}\``;
}

/** A key that identifies a term, whatever the order of its factors. */
export function termKey(factors: readonly Factor[]): string {
  return factors.toSorted().join('\0');
}

export function tooManyTerms(): UsageError {
  return new UsageError('the formula has too many terms', 'cross fewer columns, or lower the power', ['formula']);
}

/** Powers repeat operations. Of equal ones only two matter: the first sets the order, and the last the effect. */
function withFewRepeats(steps: TermOperation[]): TermOperation[] {
  if (steps.length <= MAX_OPERATIONS_WITH_REPEATS) return steps;
  const keys = steps.map((step) => `${step.removes} ${'factors' in step ? termKey(step.factors) : step.intercept}`);
  const lastPlaces = new Map(keys.map((key, place) => [key, place]));
  const firstPlaces = new Map(keys.map((key, place): [string, number] => [key, place]).reverse());
  return steps.filter((_, place) => firstPlaces.get(keys[place]) === place || lastPlaces.get(keys[place]) === place);
}

/** As in Spark, a product with a removed term is removed, and one with the intercept is nothing. */
function interact(left: TermOperation[], right: TermOperation[]): TermOperation[] {
  if (left.length * right.length > MAX_OPERATIONS) throw tooManyTerms();
  const products: TermOperation[] = [];
  for (const a of left) {
    for (const b of right) {
      if (!('factors' in a && 'factors' in b)) continue;
      const added = b.factors.filter((factor) => factor === EVERY_COLUMN || !a.factors.includes(factor));
      products.push({ factors: [...a.factors, ...added], removes: a.removes || b.removes });
    }
  }
  return withFewRepeats(products);
}

function cross(left: TermOperation[], right: TermOperation[]): TermOperation[] {
  return withFewRepeats([...left, ...right, ...interact(left, right)]);
}

class FormulaParser {
  private rest: string;

  constructor(private readonly formula: string) {
    this.rest = formula.trim();
  }

  parse(): ParsedFormula {
    const response = this.name();
    if (!this.take(/^~/)) throw this.expected('~');
    const steps = this.sum(0);
    if (this.rest !== '') throw this.expected('one of + - : * ^');
    return { response, steps };
  }

  private take(token: RegExp): RegExpExecArray | null {
    const match = token.exec(this.rest);
    if (match) this.rest = this.rest.slice(match[0].length).trimStart();
    return match;
  }

  private expected(what: string): UsageError {
    const place = this.rest === '' ? 'at its end' : `before ${quote(this.rest)}`;
    const hint = 'write it like "y ~ a + b:c - 1", with `backticks` around a name that has spaces or signs';
    return new UsageError(`formula ${quote(this.formula)} needs ${what} ${place}`, hint, ['formula']);
  }

  private name(): string | undefined {
    return this.take(PLAIN_NAME)?.[0] ?? this.take(QUOTED_NAME)?.[1].replaceAll('``', '`');
  }

  private sum(depth: number): TermOperation[] {
    const steps = this.product(depth);
    for (let sign = this.take(/^[+-]/); sign; sign = this.take(/^[+-]/)) {
      // As in Spark, two minus signs do not make a plus.
      for (const step of this.product(depth)) steps.push(sign[0] === '-' ? { ...step, removes: true } : step);
    }
    return steps;
  }

  private product(depth: number): TermOperation[] {
    let steps = this.interaction(depth);
    while (this.take(/^\*/)) steps = cross(steps, this.interaction(depth));
    return steps;
  }

  private interaction(depth: number): TermOperation[] {
    let steps = this.power(depth);
    while (this.take(/^:/)) steps = interact(steps, this.power(depth));
    return steps;
  }

  private power(depth: number): TermOperation[] {
    const base = this.operand(depth);
    if (!this.take(/^\^/)) return base;
    const degree = Number(this.take(/^[1-9]\d?(?!\d)/)?.[0]);
    if (Number.isNaN(degree)) throw this.expected('a power from 1 to 99');
    let steps = base;
    for (let reached = 1; reached < degree; reached++) steps = cross(steps, base);
    return steps;
  }

  private operand(depth: number): TermOperation[] {
    const name = this.name();
    if (name !== undefined) return [{ factors: [name], removes: false }];
    if (this.take(/^\./)) return [{ factors: [EVERY_COLUMN], removes: false }];
    const digit = this.take(/^[01]/);
    if (digit) return [{ intercept: digit[0] === '1', removes: false }];
    if (depth === LIMITS.nesting) throw this.expected('fewer parentheses');
    if (!this.take(/^\(/)) throw this.expected('a column, a dot, 0, 1 or (');
    const steps = this.sum(depth + 1);
    if (!this.take(/^\)/)) throw this.expected(')');
    return steps;
  }
}

export function parseFormula(formula: string): ParsedFormula {
  return new FormulaParser(formula).parse();
}
