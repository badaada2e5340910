// Resolves a formula against a schema: expands the dots, and applies the additions and removals of terms.
import { LIMITS } from '../../limits.ts';
import { findField, isNumeric, namesOf, type Schema } from '../../table/schema.ts';
import { EVERY_COLUMN, type Factor, parseFormula, quoteName, termKey, tooManyTerms } from './parse.ts';

export interface Formula {
  readonly response?: string;
  /** Each term is a product of distinct columns. */
  readonly terms: string[][];
  readonly hasIntercept: boolean;
}

/** The terms that a product stands for, the shorter ones first. */
function expandDots(factors: Factor[], everyColumn: string[]): string[][] {
  let terms: string[][] = [[]];
  for (const factor of factors.toReversed()) {
    const longer = new Map<string, string[]>();
    for (const column of factor === EVERY_COLUMN ? everyColumn : [factor]) {
      for (const rest of terms) {
        const term = [column, ...rest.filter((name) => name !== column)];
        const key = termKey(term);
        if (!longer.has(key)) longer.set(key, term);
      }
      if (longer.size > LIMITS.columns) throw tooManyTerms();
    }
    terms = [...longer.values()].sort((a, b) => a.length - b.length);
  }
  return terms;
}

/** A formula with no dot needs no schema. */
export function resolveFormula(text: string, schema: Schema = []): Formula {
  const parsed = parseFormula(text);
  const ownName = (name: string): string => findField(schema, name)?.name ?? name;
  const response = parsed.response && ownName(parsed.response);
  const usable = schema.filter(({ type }) => isNumeric(type) || ['string', 'boolean', 'vector'].includes(type));
  const everyColumn = namesOf(usable.filter(({ source }) => !source?.isRowIndex)).filter((name) => name !== response);
  const terms = new Map<string, string[]>();
  let hasIntercept = true;
  for (const step of parsed.steps) {
    if ('intercept' in step) {
      hasIntercept = step.intercept !== step.removes;
      continue;
    }
    const factors = step.factors.map((factor) => (factor === EVERY_COLUMN ? factor : ownName(factor)));
    for (const term of expandDots(factors, everyColumn)) {
      const key = termKey(term);
      if (step.removes) terms.delete(key);
      else if (!terms.has(key)) terms.set(key, term);
    }
    if (terms.size > LIMITS.columns) throw tooManyTerms();
  }
  return { response, terms: [...terms.values()], hasIntercept };
}

/** The formula with every term written out. */
export function formulaText({ response, terms, hasIntercept }: Formula): string {
  const sum = terms.map((term) => term.map(quoteName).join(':')).join(' + ') || '1';
  const left = response === undefined ? '' : `${quoteName(response)} `;
  return `${left}~ ${sum}${hasIntercept ? '' : ' - 1'}`;
}

/** The columns that the terms read, in the order in which Spark indexes them. */
export function columnsOf({ terms }: Formula): string[] {
  return [...new Set(terms.flat())].sort();
}
