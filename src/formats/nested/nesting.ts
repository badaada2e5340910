// A nested column, such as `meta.text`, is a member of a JSON object or a Parquet struct. This is how a field says so.
import { type Field, findField, type Schema } from '../../table/schema.ts';

export interface Nesting {
  /** The column of type `json` that holds it. */
  readonly parent: Field;
  readonly path: string;
  /** More spellings of "missing". */
  readonly nulls: readonly string[];
}

/** Nothing for an ordinary column, and for one that a stage has rewritten. */
export function nestingOf({ source }: Field): Nesting | undefined {
  return (source?.format as { nesting?: Nesting } | undefined)?.nesting;
}

/** The column that a dotted name reaches into. One with no value so far may yet turn out to hold objects. */
export function parentOf(name: string, schema: Schema): { parent: Field; path: string } | undefined {
  for (let dot = name.lastIndexOf('.'); dot > 0; dot = name.lastIndexOf('.', dot - 1)) {
    const parent = findField(schema, name.slice(0, dot));
    if (!parent || nestingOf(parent)) continue;
    if (parent.type === 'json' || parent.source?.empty) return { parent, path: name.slice(dot + 1) };
  }
  return undefined;
}
