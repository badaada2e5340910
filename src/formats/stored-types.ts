// For formats that store their types: reconciles those with the types from `--types` and from the training data.
import { quote, suggest, UsageError } from '../errors.ts';
import { canCast } from '../table/cast.ts';
import { type DataType, type Field, findField, isNumeric, itemType, namesOf, type Schema } from '../table/schema.ts';

/** The type that holds the values of both, if there is one. */
export function widerType(first: DataType, second: DataType): DataType | undefined {
  if (first === second) return first;
  const [firstItem, secondItem] = [itemType(first), itemType(second)];
  if (firstItem && secondItem) {
    const item = widerType(firstItem, secondItem);
    return item && `array<${item}>`;
  }
  if (!isNumeric(first) || !isNumeric(second)) return undefined;
  return [first, second].every((type) => type === 'int' || type === 'long') ? 'long' : 'double';
}

export function withTrainingType(field: Field, trainingType: DataType | undefined): Field {
  const { name, type, source } = field;
  if (trainingType === undefined || trainingType === type) return field;
  const wider = widerType(type, trainingType);
  // Labels must still be printed as floats: the float 0.1 is "0.1", but widened to a double it is not.
  if (type === 'float' && trainingType === 'double') return { name, type: trainingType, source: { labelType: type } };
  if (wider) return { name, type: wider, source: wider === trainingType ? undefined : { labelType: trainingType } };
  const isLabel = trainingType === 'string' && (isNumeric(type) || type === 'binary' || type === 'boolean');
  const isOpen = source?.empty || ((source?.inferred || isLabel) && canCast(type, trainingType));
  return isOpen ? { name, type: trainingType } : field;
}

export function requireCastable({ name, type, source }: Field, wanted: DataType, file: string): void {
  if (source?.empty || canCast(type, wanted)) return;
  const message = `column ${quote(name)} is of type ${type}, which cannot be read as ${wanted}`;
  throw new UsageError(message, 'leave it out of --types').at(file);
}

/** Rekeys the map by the schema's own names, which may differ in letter case. */
export function byOwnName<Value>(types: ReadonlyMap<string, Value>, schema: Schema): Map<string, Value> {
  return new Map([...types].map(([name, type]) => [findField(schema, name)?.name ?? name, type]));
}

/** As `byOwnName`, for the types that the user gave, each of which must name a column. */
export function declaredTypes(types: ReadonlyMap<string, DataType>, schema: Schema): Map<string, DataType> {
  const unknown = [...types.keys()].find((name) => !findField(schema, name));
  if (unknown === undefined) return byOwnName(types, schema);
  const message = `a type is given for ${quote(unknown)}, but there is no such column`;
  throw new UsageError(message, suggest(unknown, namesOf(schema)));
}
