// How Spark saves an RFormulaModel: its resolved terms, and an inner pipeline. featmill's state is only the labels.

import { join } from 'node:path';
import { boolean, list, text } from '../../codecs.ts';
import type { FormulaLabels } from '../../stages/formula/binder.ts';
import { columnsOf, formulaText, resolveFormula } from '../../stages/formula/resolve.ts';
import type { Params } from '../../stages/kit/params.ts';
import type { LabelTable } from '../../table/label-table.ts';
import {
  FEATURE_PACKAGE,
  flattenedStages,
  pipelineOf,
  readSavedData,
  readSavedStage,
  type SavedData,
  type SavedStage,
  type StageToSave,
  shortName,
} from '../saved/folder.ts';
import { cell, type FolderLayout, leaf, listOf, oneRow } from '../saved/layout.ts';
import { oneHotEncoderLayout, stringIndexerLayout } from './categories.ts';

async function readFolder(saved: SavedStage, params: Params): Promise<{ params: Params; state: FormulaLabels }> {
  const [row] = await readSavedData(saved);
  const formula = {
    response: cell(row, 'label', text) || undefined,
    terms: cell(row, 'terms', list(list(text, 1))),
    hasIntercept: cell(row, 'hasIntercept', boolean),
  };
  const indexed: FormulaLabels['indexed'] = [];
  let responseLabels: LabelTable | undefined;
  for (const inner of await flattenedStages(await readSavedStage(join(saved.folder, 'pipelineModel')))) {
    if (shortName(inner.className) !== 'StringIndexerModel') continue;
    const [{ labels }] = stringIndexerLayout.read(await readSavedData(inner), {});
    if (inner.params.get('outputCol') === params.labelCol) responseLabels = labels;
    else indexed.push({ column: text.read(inner.params.get('inputCol'), ['inputCol']), labels });
  }
  const order = columnsOf(formula);
  indexed.sort((a, b) => order.indexOf(a.column) - order.indexOf(b.column));
  return { params: { ...params, formula: formulaText(formula) }, state: { indexed, responseLabels } };
}

function innerStage(name: string, params: Params, data?: SavedData): StageToSave {
  return { className: FEATURE_PACKAGE + name, params, data };
}

/** The stages that Spark's own fit would have made, and the columns that they leave behind. */
class InnerPipeline {
  readonly stages: StageToSave[] = [];
  /** For each temporary column, the prefix that replaces its name in the names of slots. */
  readonly slotPrefixes = new Map<string, string>();

  constructor(private readonly handleInvalid: unknown) {}

  tempColumn(slotPrefix: string): string {
    const name = `featmill_term_${this.slotPrefixes.size}_`;
    this.slotPrefixes.set(name, slotPrefix);
    return name;
  }

  index(inputCol: string, outputCol: string, labels: LabelTable): string {
    const params = { inputCol, outputCol, handleInvalid: this.handleInvalid };
    this.stages.push(innerStage('StringIndexerModel', params, stringIndexerLayout.write([{ labels }], {})));
    return outputCol;
  }

  encode(inputCol: string, labels: LabelTable, dropLast: boolean): string {
    const outputCol = this.tempColumn(this.slotPrefixes.get(inputCol) as string);
    const categories = labels.length + (this.handleInvalid === 'keep' ? 1 : 0);
    const data = oneHotEncoderLayout.write([{ categories }], {});
    this.stages.push(innerStage('OneHotEncoderModel', { inputCol, outputCol, dropLast }, data));
    return outputCol;
  }

  cross(inputCols: string[]): string {
    const outputCol = this.tempColumn('');
    this.stages.push(innerStage('Interaction', { inputCols, outputCol }));
    return outputCol;
  }

  assemble(inputCols: string[], outputCol: string): void {
    const prefixes = [...this.slotPrefixes].map(([name, value]) => ({ key: `${name}_`, value }));
    const renames = oneRow([
      ['vectorCol', leaf('string'), outputCol],
      ['prefixesToRewrite', { kind: 'map', key: leaf('string'), value: leaf('string') }, prefixes],
    ]);
    this.stages.push(
      innerStage('VectorAssembler', { inputCols, outputCol, handleInvalid: this.handleInvalid }),
      innerStage('VectorAttributeRewriter', {}, renames),
      innerStage(
        'ColumnPruner',
        {},
        oneRow([['columnsToPrune', listOf(leaf('string')), [...this.slotPrefixes.keys()]]]),
      ),
    );
  }
}

function writeFolder(state: FormulaLabels, params: Params): Pick<StageToSave, 'data' | 'pipelineModel'> {
  const { response = '', terms, hasIntercept } = resolveFormula(params.formula as string);
  const inner = new InnerPipeline(params.handleInvalid);
  const texts = new Map(
    state.indexed.map(({ column, labels }) => {
      return [column, { labels, indexCol: inner.index(column, inner.tempColumn(`${column}_`), labels) }];
    }),
  );
  // With no intercept, the first text term keeps the category that would be the reference.
  let dropLast = hasIntercept;
  const termColumns = terms.map((term) => {
    if (term.length > 1) return inner.cross(term.map((name) => texts.get(name)?.indexCol ?? name));
    const indexed = texts.get(term[0]);
    if (!indexed) return term[0];
    const encoded = inner.encode(indexed.indexCol, indexed.labels, dropLast);
    dropLast = true;
    return encoded;
  });
  inner.assemble(termColumns, params.featuresCol as string);
  if (state.responseLabels) inner.index(response, params.labelCol as string, state.responseLabels);
  const data = oneRow([
    ['label', leaf('string'), response],
    ['terms', listOf(listOf(leaf('string'))), terms],
    ['hasIntercept', leaf('boolean'), hasIntercept],
  ]);
  return { data, pipelineModel: pipelineOf('PipelineModel', inner.stages) };
}

export const formulaLayout: FolderLayout<FormulaLabels> = { readFolder, writeFolder };
