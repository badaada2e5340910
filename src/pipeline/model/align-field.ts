// Gives a column of new data what the model knows of it.
import { type DataType, type Field, isNumeric, isVectorLike } from '../../table/schema.ts';
import type { TrainingColumn } from '../pipeline.ts';

const isTime = (type: DataType): boolean => type === 'date' || type === 'timestamp';
const isNumberOrBoolean = (type: DataType): boolean => isNumeric(type) || type === 'boolean';

/** The type to spell the column's labels as, so that a value has the label that it had in the fit. */
function labelTypeOf({ type, source }: Field, fitted: DataType): DataType | undefined {
  if (type === fitted) return source?.labelType;
  // Every whole number has one spelling, and so has every float, whichever of the two types the fit saw.
  if ((type === 'long' && fitted === 'int') || (type === 'float' && fitted === 'double')) return undefined;
  const isSameKind = (kind: (type: DataType) => boolean): boolean => kind(fitted) && (kind(type) || type === 'string');
  return isSameKind(isNumberOrBoolean) || isSameKind(isTime) ? fitted : undefined;
}

/** The column as it is read now, with what the fit knew of it. Sizes and slots are the fit's, whatever the rows hold. */
export function alignWithTraining(
  field: Field,
  { type, numeric, categories, size, sparse, slots, sqlType }: TrainingColumn,
): Field {
  const source = {
    ...field.source,
    sqlType: field.source?.sqlType ?? (field.type === 'json' ? sqlType : undefined),
    isSqlTypeAssumed: (sqlType !== undefined && field.source?.sqlType === undefined) || undefined,
    labelType: labelTypeOf(field, type),
    numeric: field.source?.numeric || (numeric && field.type === 'string'),
  };
  const shape = isVectorLike(field.type) && size !== undefined ? { size, slots, sparse: sparse || field.sparse } : {};
  return { ...field, ...shape, categories, source };
}
