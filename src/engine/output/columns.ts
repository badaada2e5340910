// Which columns are written, in what order and under what names.
import { quote, UsageError } from '../../errors.ts';
import type { OutputFormat } from '../../formats/format.ts';
import { LIMITS } from '../../limits.ts';
import type { OutputSettings } from '../../pipeline/spec/settings.ts';
import { selectColumnNames } from '../../stages/kit/selectors.ts';
import { type Batch, columnOf } from '../../table/batch.ts';
import { type Column, numberColumn } from '../../table/columns.ts';
import { type Field, findField, isVectorLike, namesOf, requireField, type Schema } from '../../table/schema.ts';
import { slotAt } from '../../table/slots.ts';
import { slotsOfVectors } from '../../table/transpose.ts';
import { asVectors, requireSize } from '../../table/vectors.ts';
import { UniqueNames } from './unique-names.ts';

export interface OutputColumns {
  readonly fields: Schema;
  arrange(batch: Batch): Batch;
}

/** A spec may list names as the flag does, with commas between them. */
function namesGiven(names: readonly string[], schema: Schema): string[] {
  return names.flatMap((name) => (findField(schema, name) ? [name] : name.split(',').map((part) => part.trim())));
}

function libsvmColumns(chosen: Schema, isSelected: boolean): Schema {
  const qid = findField(chosen, 'qid');
  const others = chosen.filter((field) => field !== qid);
  const vector = isSelected ? others.findLast((field) => isVectorLike(field.type)) : findField(chosen, 'features');
  const label = isSelected ? others.find((field) => field !== vector) : findField(chosen, 'label');
  if (label && vector && (!isSelected || others.length === 2)) return qid ? [label, qid, vector] : [label, vector];
  const problem = isSelected ? 'one number and one vector' : 'the columns "label" and "features"';
  const hint = 'name the two with --select, as in --select price,features';
  throw new UsageError(`LibSVM output needs ${problem}`, hint, ['select']);
}

/** The columns that the output is made of. This needs no fit. */
export function chooseColumns(schema: Schema, format: OutputFormat, settings: OutputSettings): Schema {
  const names = settings.select && selectColumnNames(namesGiven(settings.select, schema), schema, 'select');
  const chosen = names ? [...new Set(names)].map((name) => requireField(schema, name)) : schema;
  if (expandedColumns(chosen, settings).size > 0 && format === 'libsvm') {
    throw new UsageError('LibSVM holds a vector, so it cannot be expanded', 'leave out --expand', ['expand']);
  }
  return format === 'libsvm' ? libsvmColumns(chosen, names !== undefined) : chosen;
}

export function expandedColumns(chosen: Schema, { expand }: OutputSettings): Set<string> {
  const names = expand ? selectColumnNames(namesGiven(expand, chosen), chosen, 'expand') : [];
  for (const { name, type } of names.map((candidate) => requireField(chosen, candidate))) {
    if (isVectorLike(type)) continue;
    const message = `column ${quote(name)} is of type ${type}, so it cannot be expanded`;
    throw new UsageError(message, 'name a vector', ['expand']);
  }
  return new Set(names);
}

function sizeToExpand({ name, size }: Field): number {
  if (size === undefined) {
    throw new UsageError(
      `the size of ${quote(name)} is not known, so it cannot be expanded`,
      'give it with VectorSizeHint',
    );
  }
  if (size <= LIMITS.columns) return size;
  const message = `${quote(name)} would expand to ${size} columns; the limit is ${LIMITS.columns}`;
  throw new UsageError(message, 'write it as a vector, or make it smaller');
}

function slotColumns(column: Column, field: Field): Column[] {
  const size = sizeToExpand(field);
  const vectors = asVectors(column, field.name);
  requireSize(vectors, size, field.name);
  return slotsOfVectors(vectors, size).map((values) => numberColumn(values, vectors.nulls));
}

/** The blocks stay as they are, since a writer reads only the columns that it names. */
function withoutUnchosen(batch: Batch, names: ReadonlySet<string>): Batch {
  return { ...batch, columns: new Map([...batch.columns].filter(([name]) => names.has(name))) };
}

export function planOutputColumns(schema: Schema, format: OutputFormat, settings: OutputSettings): OutputColumns {
  const chosen = chooseColumns(schema, format, settings);
  const expanded = expandedColumns(chosen, settings);
  const uniqueNames = new UniqueNames(settings.safeNames ?? false);
  const ownNames = chosen.map(({ name }) => (expanded.has(name) ? undefined : uniqueNames.reserve(name)));
  const fields = chosen.flatMap((field, position): Field[] => {
    if (!expanded.has(field.name)) return [{ ...field, name: ownNames[position] ?? uniqueNames.claim(field.name) }];
    return Array.from({ length: sizeToExpand(field) }, (_, slot) => {
      return { name: uniqueNames.claimSlot(field, slot), type: 'double', categories: slotAt(field, slot).categories };
    });
  });
  const names = namesOf(fields);
  const chosenNames = new Set(names);
  const keepsColumns = expanded.size === 0 && chosen.every(({ name }, position) => name === names[position]);
  return {
    fields,
    arrange(batch) {
      if (batch.blocks && keepsColumns) return withoutUnchosen(batch, chosenNames);
      const columns = new Map<string, Column>();
      for (const field of chosen) {
        const column = columnOf(batch, field.name);
        const written = expanded.has(field.name) ? slotColumns(column, field) : [column];
        for (const part of written) columns.set(names[columns.size], part);
      }
      return { length: batch.length, columns, origins: batch.origins, lines: batch.lines };
    },
  };
}
