// The Model that the library hands out.
import { DataError, UsageError } from '../errors.ts';
import { openOutputFile } from '../formats/io/output-file.ts';
import { writeModel } from '../pipeline/model/model-file.ts';
import type { Model as SavedModel } from '../pipeline/pipeline.ts';
import type { OutputSettings } from '../pipeline/spec/settings.ts';
import { type Batch, columnOf } from '../table/batch.ts';
import type { Schema } from '../table/schema.ts';
import { readValue } from './column-to-values.ts';
import { passedValue, passThroughKeyOf } from './pass-through.ts';
import { RowTransformer } from './row-transformer.ts';
import type { Model, Row, Value } from './types.ts';

/** Assigning to `__proto__` would set the prototype. */
function setKey(row: Row, key: string, value: Value): void {
  if (key !== '__proto__') row[key] = value;
  else Object.defineProperty(row, key, { value, enumerable: true, writable: true, configurable: true });
}

export async function openModel(saved: SavedModel, settings: OutputSettings): Promise<Model> {
  const transformer = await RowTransformer.open(saved, settings);

  function addRows(results: Row[], inputs: readonly unknown[], batch: Batch, fields: Schema): void {
    const first = results.length;
    for (let row = 0; row < batch.length; row++) results.push({});
    for (const field of fields) {
      const column = columnOf(batch, field.name);
      const key = passThroughKeyOf(field);
      for (let row = 0; row < batch.length; row++) {
        const value =
          key === undefined ? readValue(column, row, field, settings.vectors) : passedValue(inputs, key, column, row);
        setKey(results[first + row], field.name, value as Value);
      }
    }
  }

  function transformInto(results: Row[], inputs: readonly unknown[]): Promise<void> | undefined {
    return transformer.transform(inputs, (batch, fields) => addRows(results, inputs, batch, fields));
  }

  return {
    async transformRow(row) {
      const results: Row[] = [];
      const pending = transformInto(results, [row]);
      if (pending) await pending;
      if (results.length <= 1) return results[0] ?? null;
      throw new DataError(`the model made ${results.length} rows of this one`, 'call transform([row]) to get them all');
    },

    async transform(rows) {
      if (typeof rows !== 'object' || rows === null || !(Symbol.iterator in rows)) {
        throw new UsageError('transform takes an array of rows', 'call transformRow for one row');
      }
      const results: Row[] = [];
      await transformInto(results, [...rows]);
      return results;
    },

    async save(path) {
      const file = openOutputFile(requireFilePath(path, 'the model'));
      try {
        await writeModel(saved, file);
        await file.commit();
      } finally {
        file.close();
      }
    },

    close: () => transformer.close(),
  };
}

/** A library leaves the standard streams to its host. */
export function requireFilePath(path: unknown, what: string): string {
  if (typeof path === 'string' && path !== '' && path !== '-') return path;
  throw new UsageError(`${what} needs the path of a file`, 'give it as a string; the standard streams are not used');
}
