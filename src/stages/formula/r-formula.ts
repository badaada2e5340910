import { boolean, list, maybe, object, text } from '../../codecs.ts';
import { type Column, type DictionaryColumn, isNull } from '../../table/columns.ts';
import { type LabelTable, labelStrings, takeLabels } from '../../table/label-table.ts';
import { codesWithoutNaN, labelOrder } from '../categories/string-indexer.ts';
import { defineStage } from '../kit/define.ts';
import { distinctLabels } from '../kit/label-codecs.ts';
import { handleInvalid, required, withDefault } from '../kit/params.ts';
import { type Aggregator, fitByAggregate, fixedState, totalByteCount } from '../kit/stage.ts';
import {
  type CountedText,
  countAndHash,
  type LabelOrder,
  labelCountAccumulator,
  orderLabels,
} from '../statistics/label-counts.ts';
import { type FormulaLabels, formulaBinder } from './binder.ts';
import { parseFormula } from './parse.ts';
import { FormulaPlan } from './plan.ts';
import { columnsOf, formulaText, resolveFormula } from './resolve.ts';

/** A column whose labels are counted, once the rows that are invalid in the columns `after` are dropped. */
interface IndexedColumn {
  readonly position: number;
  readonly after: number[];
}

function markInvalid(column: Column, dropped: Uint8Array): void {
  for (let row = 0; row < column.length; row++) {
    if (isNull(column, row) || (column.kind === 'number' && Number.isNaN(column.values[row]))) dropped[row] = 1;
  }
}

/** Spark fits its StringIndexers in turn, each on the rows that the earlier ones kept. This does so in one pass. */
function sequentialLabelCounts(
  indexedColumns: IndexedColumn[],
  skips: boolean,
): Aggregator<Column[], CountedText[], CountedText[]> {
  return {
    partial(columns, rows) {
      const dropped = new Uint8Array(rows.length);
      return indexedColumns.map(({ position, after }) => {
        const labels = columns[position] as DictionaryColumn;
        if (!skips) return countAndHash(labels);
        for (const earlier of after) markInvalid(columns[earlier], dropped);
        return countAndHash({ ...labels, codes: labels.codes.map((code, row) => (dropped[row] === 1 ? -1 : code)) });
      });
    },
    accumulator() {
      const accumulators = indexedColumns.map(labelCountAccumulator);
      return {
        add(parts, firstRow) {
          for (const [at, accumulator] of accumulators.entries()) accumulator.add(parts[at], firstRow);
        },
        total: () => accumulators.map((accumulator) => accumulator.total()),
        byteCount: () => totalByteCount(accumulators),
      };
    },
  };
}

export const rFormula = defineStage({
  name: 'RFormula',
  summary: 'Make a feature vector and a label from an R formula. Text is indexed and one-hot encoded.',
  example: {
    data: 'clicked,country,hour\n1,US,18\n0,CA,12\n0,US,15',
    params: { formula: 'clicked ~ country + hour' },
  },
  binder: formulaBinder,
  params: {
    formula: required(
      text,
      'Such as `y ~ a + b:c - 1`. `+` adds a term, `-` removes one, `:` multiplies, `a*b` is `a + b + a:b`, ' +
        '`(a + b)^2` is `(a + b)*(a + b)`, `.` is every other column, and `- 1` or `+ 0` drops the intercept.',
    ),
    stringIndexerOrderType: withDefault(
      labelOrder,
      'frequencyDesc',
      "The order of a text column's labels. The last is the reference.",
    ),
    forceIndexLabel: withDefault(boolean, false, 'Index the response even if it is not text.'),
    handleInvalid: handleInvalid('For a null, a NaN or an unseen label: stop, drop the row, or keep it.'),
  },
  state: object({
    indexed: list(object({ column: text, labels: distinctLabels })),
    responseLabels: maybe(distinctLabels),
  }),

  check({ formula }) {
    parseFormula(formula);
  },

  schema: ({ params, inputs }, state) =>
    new FormulaPlan(resolveFormula(params.formula), inputs, params.handleInvalid, state).outputFields(),

  fit({ params, inputs }) {
    const formula = resolveFormula(params.formula);
    const names = columnsOf(formula);
    const texts = [...names.keys()].filter((position) => inputs[position].type === 'string');
    const indexedColumns: IndexedColumn[] = texts.map((position, at) => ({
      position,
      after: at > 0 ? [texts[at - 1]] : [],
    }));
    const response = inputs.at(names.length);
    if (response && (response.type === 'string' || params.forceIndexLabel)) {
      const plainTerms = formula.terms.filter((term) => term.length === 1).map(([name]) => names.indexOf(name));
      indexedColumns.push({ position: names.length, after: [...texts, ...plainTerms] });
    }
    if (indexedColumns.length === 0) return fixedState({ indexed: [] });
    return fitByAggregate(
      sequentialLabelCounts(indexedColumns, params.handleInvalid === 'skip'),
      (counted): FormulaLabels => {
        const labelsAt = (at: number, order: LabelOrder): LabelTable => {
          const codes = codesWithoutNaN(counted[at], inputs[indexedColumns[at].position]);
          return takeLabels(counted[at].text, orderLabels(counted[at], codes, order));
        };
        return {
          indexed: texts.map((position, at) => ({
            column: names[position],
            labels: labelsAt(at, params.stringIndexerOrderType),
          })),
          responseLabels: indexedColumns.length > texts.length ? labelsAt(texts.length, 'frequencyDesc') : undefined,
        };
      },
    );
  },

  transform: ({ params, inputs }, state) =>
    new FormulaPlan(resolveFormula(params.formula), inputs, params.handleInvalid, state).open(),

  summaryTables({ params }, { indexed, responseLabels }) {
    const formula = resolveFormula(params.formula);
    const response = responseLabels ? [{ column: formula.response, labels: responseLabels }] : [];
    const rows = [...indexed, ...response].flatMap(({ column, labels }) =>
      labelStrings(labels).map((label, index) => [column ?? null, index, label]),
    );
    return [{ title: formulaText(formula), columns: ['column', 'index', 'label'], rows }];
  },
});
