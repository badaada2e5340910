import { double } from '../../codecs.ts';
import { isNull, numberColumn } from '../../table/columns.ts';
import { BINARY } from '../../table/slots.ts';
import { defineColumnStage } from '../kit/define-column.ts';
import { fitsKind } from '../kit/input-adapters.ts';
import { withDefault } from '../kit/params.ts';

export const missingIndicator = defineColumnStage({
  name: 'MissingIndicator',
  summary: 'Write 1 where a value is missing, and 0 elsewhere. It goes before the Imputer.',
  beyondSpark: true,
  example: {
    data: 'id,mass\n1,3.5\n2,\n3,4.5',
    params: { inputCol: 'mass', outputCol: 'mass_missing' },
  },
  accepts: ['number', 'any'],
  params: {
    missingValue: withDefault(
      double(),
      Number.NaN,
      'A number that stands for a missing value. A null and a NaN always do.',
    ),
  },
  schema: () => ({ type: 'double', categories: BINARY }),

  transform({ params: { missingValue }, input }) {
    const holdsNumbers = fitsKind(input, 'number');
    return (column) => {
      const numbers = holdsNumbers && column.kind === 'number' ? column.values : undefined;
      const flags = new Float64Array(column.length);
      for (let row = 0; row < flags.length; row++) {
        const isMissingNumber = numbers !== undefined && (Number.isNaN(numbers[row]) || numbers[row] === missingValue);
        if (isMissingNumber || isNull(column, row)) flags[row] = 1;
      }
      return numberColumn(flags);
    };
  },
});
