import { list, text } from '../../codecs.ts';
import { quote, RowError, UsageError } from '../../errors.ts';
import { isNull, type TextColumn } from '../../table/columns.ts';
import { concatColumns } from '../../table/concat.ts';
import { listAsText, TableLabels } from '../../table/label-table.ts';
import type { Field } from '../../table/schema.ts';
import { take } from '../../table/take.ts';
import { asText, textFromStrings } from '../../table/text.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { withDefault } from '../kit/params.ts';

function labelsFor(input: Field, given: readonly string[]): readonly string[] | TableLabels {
  const labels = given.length > 0 ? given : input.categories?.labels;
  if (labels) return labels;
  const hint = 'give labels, or name the output of a StringIndexer';
  throw new UsageError(`no labels are known for column ${quote(input.name)}`, hint, ['inputCol']);
}

function labelsAsText(labels: readonly string[] | TableLabels): TextColumn {
  if (!(labels instanceof TableLabels)) return textFromStrings(labels);
  const text = listAsText(labels.table);
  return labels.extra === undefined ? text : asText(concatColumns([text, textFromStrings([labels.extra])]));
}

export const indexToString = defineColumnStage({
  name: 'IndexToString',
  summary: 'Turn indices back into their labels.',
  example: {
    data: 'prediction\n1\n0\n1',
    params: { inputCol: 'prediction', outputCol: 'verdict', labels: ['ham', 'spam'] },
  },
  accepts: ['number'],
  params: {
    labels: withDefault(
      list(text),
      [],
      'The label of each index. Without them, those of the stage that made the column.',
    ),
  },

  schema({ params, input }) {
    if (!input.awaitsFit) labelsFor(input, params.labels);
    return { type: 'string' };
  },

  transform({ params, input }) {
    const labels = labelsAsText(labelsFor(input, params.labels));
    return (column) => {
      const indices = new Int32Array(column.length);
      for (let row = 0; row < indices.length; row++) {
        // As in Spark, a fraction is cut off.
        const index = Math.trunc(column.values[row]);
        if (isNull(column, row) || !(index >= 0 && index < labels.length)) {
          const what = isNull(column, row) ? 'is null' : `has ${column.values[row]}`;
          throw new RowError(
            row,
            `column ${quote(input.name)} ${what}, which is not one of the ${labels.length} indices from 0`,
          );
        }
        indices[row] = index;
      }
      return take(labels, indices);
    };
  },
});
