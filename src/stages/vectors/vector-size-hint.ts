import { int, oneOf, text } from '../../codecs.ts';
import { quote, RowError, UsageError } from '../../errors.ts';
import { firstNull, isNull, type VectorColumn } from '../../table/columns.ts';
import { sizeAt } from '../../table/vectors.ts';
import { type ColumnBinder, eachColumn } from '../kit/column-binder.ts';
import { defineStage } from '../kit/define.ts';
import { required, withDefault } from '../kit/params.ts';

const inPlace: ColumnBinder = {
  ...eachColumn(['vector']),
  params: { inputCol: required(text, 'The vector column. It stays in its place.') },
  resolve: (params) => params,
};

export const vectorSizeHint = defineStage({
  name: 'VectorSizeHint',
  summary: 'Declare the size of a vector column, and stop at or drop the rows that do not have it.',
  example: {
    data: 'profile\n"[0.0,10.0,0.5]"\n"[0.0,10.0]"',
    params: { inputCol: 'profile', size: 3, handleInvalid: 'skip' },
  },
  binder: inPlace,
  params: {
    size: required(int({ min: 0 }), 'The size of the vectors.'),
    handleInvalid: withDefault(
      oneOf('error', 'skip', 'optimistic'),
      'error',
      'For a null or another size: stop, drop the row, or do not look.',
    ),
  },

  schema({ params: { size }, inputs: [input] }) {
    // Without slots, the size may be no more than that of the file's first row.
    if (input.slots && input.size !== undefined && input.size !== size) {
      const message = `size is ${size}, but column ${quote(input.name)} is known to have ${input.size} slots`;
      throw new UsageError(message, undefined, ['size']);
    }
    const { slots, sparse, compressed, awaitsFit } = input;
    return [{ type: 'vector', size, slots, sparse, compressed, awaitsFit }];
  },

  transform({ params: { size, handleInvalid }, inputs: [{ name }] }) {
    return ([column], rows) => {
      const vectors = column as VectorColumn;
      const allFit = vectors.sizes === null && vectors.size === size && firstNull(vectors) < 0;
      if (allFit || handleInvalid === 'optimistic') return [vectors];
      for (let row = 0; row < vectors.length; row++) {
        if (!isNull(vectors, row) && sizeAt(vectors, row) === size) continue;
        if (handleInvalid === 'error') {
          const found = isNull(vectors, row) ? 'a null vector' : `a vector of size ${sizeAt(vectors, row)}`;
          const message = `column ${quote(name)} has ${found}, where size ${size} is expected`;
          throw new RowError(row, message, 'set handleInvalid to "skip" to drop such rows');
        }
        rows.skip(row);
      }
      return [vectors];
    };
  },
});
