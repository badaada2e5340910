// A formula as a small pipeline of other stages: index the text, encode or cross each term, assemble.

import { type Column, numberColumn } from '../../table/columns.ts';
import type { LabelTable } from '../../table/label-table.ts';
import type { Field, FieldInfo } from '../../table/schema.ts';
import { slotAt } from '../../table/slots.ts';
import { denseVectors } from '../../table/vectors.ts';
import { oneHotEncoder } from '../categories/one-hot-encoder.ts';
import { stringIndexer } from '../categories/string-indexer.ts';
import type { BatchRows } from '../kit/batch-rows.ts';
import type { InvalidMode, Params } from '../kit/params.ts';
import type { ColumnsStage, Transform } from '../kit/stage.ts';
import { interaction } from '../vectors/interaction.ts';
import { assembledField, prefixedSlot, vectorAssembler } from '../vectors/vector-assembler.ts';
import type { FormulaLabels } from './binder.ts';
import { columnsOf, type Formula } from './resolve.ts';

/** Columns are known by their position: first the formula's inputs, then one for each stage that is added. */
export class FormulaPlan {
  private readonly fields: Field[];
  private readonly steps: { inputs: number[]; open(): Promise<Transform> }[] = [];
  /** The interactions. Their slot names already include their columns' names, so they get no prefix. */
  private readonly products = new Set<Field>();
  private readonly terms: number[];
  private readonly features: number | undefined;
  private readonly label: number | undefined;
  private readonly labelField: FieldInfo | undefined;

  /** Before the fit, `state` is undefined. */
  constructor(
    formula: Formula,
    inputs: readonly Field[],
    private readonly handleInvalid: InvalidMode,
    state: FormulaLabels | undefined,
  ) {
    this.fields = [...inputs];
    const labelsOf = new Map(state?.indexed.map(({ column, labels }) => [column, labels]));
    const names = columnsOf(formula);
    const isText = (position: number): boolean =>
      state ? labelsOf.has(names[position]) : inputs[position].type === 'string';
    const sources = new Map(names.map((name, at) => [name, isText(at) ? this.index(at, labelsOf.get(name)) : at]));

    // With no intercept, the first text term keeps the category that would be the reference.
    let dropLast = formula.hasIntercept;
    this.terms = formula.terms.map((term) => {
      const factors = term.map((name) => sources.get(name) as number);
      if (factors.length > 1) return this.cross(factors);
      if (factors[0] < inputs.length) return factors[0];
      const encoded = this.encode(factors[0], dropLast);
      dropLast = true;
      return encoded;
    });
    if (this.terms.length > 0) this.features = this.add(vectorAssembler, { handleInvalid }, this.terms);
    if (inputs.length > names.length) {
      this.label = state?.responseLabels ? this.index(names.length, state.responseLabels) : names.length;
      // Only labels that the formula itself indexes are categories.
      const categories = state?.responseLabels && this.fields[this.label].categories;
      this.labelField = { type: 'double', categories, awaitsFit: !state };
    }
  }

  private add(stage: ColumnsStage, params: Params, inputs: number[], state?: unknown): number {
    const { name } = this.fields[inputs[0]];
    const context = { params, inputs: inputs.map((input) => this.fields[input]), outputs: [name] };
    this.steps.push({ inputs, open: async () => stage.transform(context, state) });
    return this.fields.push({ ...stage.schema(context, state)[0], name }) - 1;
  }

  private index(input: number, labels: LabelTable | undefined): number {
    return this.add(stringIndexer, { handleInvalid: this.handleInvalid }, [input], labels && [{ labels }]);
  }

  private encode(indexed: number, dropLast: boolean): number {
    const { categories } = this.fields[indexed];
    const state = categories && [{ categories: categories.count }];
    return this.add(oneHotEncoder, { dropLast, handleInvalid: 'error' }, [indexed], state);
  }

  private cross(factors: number[]): number {
    const product = this.add(interaction, {}, factors);
    this.products.add(this.fields[product]);
    return product;
  }

  outputFields(): FieldInfo[] {
    const features = assembledField(
      this.terms.map((term) => this.fields[term]),
      (input, index) => (this.products.has(input) ? slotAt(input, index) : prefixedSlot(input, index)),
    );
    return this.labelField ? [features, this.labelField] : [features];
  }

  async open(): Promise<Transform> {
    const transforms = await Promise.all(this.steps.map((step) => step.open()));
    return (inputs: Column[], rows: BatchRows) => {
      const columns = [...inputs];
      for (const [at, step] of this.steps.entries()) {
        const stepInputs = step.inputs.map((input) => columns[input]);
        columns.push(transforms[at](stepInputs, rows)[0]);
      }
      const features =
        this.features === undefined ? denseVectors(rows.length, 0, new Float64Array(0)) : columns[this.features];
      const label = this.label === undefined ? undefined : columns[this.label];
      // Drops the response's own formatting, so that `true` is written as the label 1.0.
      return label?.kind === 'number' ? [features, numberColumn(label.values, label.nulls)] : [features];
    };
  }
}
