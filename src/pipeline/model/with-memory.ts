// Gives a column of new data what the model knows of it.
import { type Field, isVectorLike } from '../../table/schema.ts';
import type { RememberedColumn } from '../recipe.ts';

/** The column as it is read now, with what the fit knew of it. Sizes and slots are the fit's, whatever the rows hold. */
export function withMemory(field: Field, { type, numeric, categories, size, sparse, slots }: RememberedColumn): Field {
  const hasWidened = (type === 'int' || type === 'long') && field.type === 'double';
  const source = {
    ...field.source,
    labelType: hasWidened ? type : undefined,
    numeric: field.source?.numeric || (numeric && field.type === 'string'),
  };
  const shape = isVectorLike(field.type) && size !== undefined ? { size, slots, sparse: sparse || field.sparse } : {};
  return { ...field, ...shape, categories, source };
}
