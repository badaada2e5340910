// Field metadata for a nested column such as `meta.text`, which is a member of a JSON object or a Parquet struct.
import { type Field, findField, type Schema } from '../../table/schema.ts';

export interface Nesting {
  /** The column of type `json` that holds it. */
  readonly parent: Field;
  readonly path: string;
  /** Additional tokens that mean a missing value. */
  readonly nulls: readonly string[];
}

/** Undefined for an ordinary column, and for one that a stage has rewritten. */
export function nestingOf({ source }: Field): Nesting | undefined {
  return (source?.format as { nesting?: Nesting } | undefined)?.nesting;
}

/** Splits a dotted name into a parent column and a path. A column with only nulls so far may yet hold objects. */
export function parentOf(name: string, schema: Schema): { parent: Field; path: string } | undefined {
  for (let dot = name.lastIndexOf('.'); dot > 0; dot = name.lastIndexOf('.', dot - 1)) {
    const parent = findField(schema, name.slice(0, dot));
    if (!parent || nestingOf(parent)) continue;
    if (parent.type === 'json' || parent.source?.empty) return { parent, path: name.slice(dot + 1) };
  }
  return undefined;
}
