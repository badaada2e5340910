// Says what is lost of the input's types when Parquet is written from Parquet.
import { quote } from '../../errors.ts';
import type { ParquetFieldMetadata } from '../../formats/parquet/types.ts';
import { isVectorLike, type Schema } from '../../table/schema.ts';
import { chooseColumns } from './columns.ts';
import type { OutputTarget } from './encoding.ts';

/** `verbatim` names the columns that reach the writer with their stored values. */
export function typeWarnings(
  schema: Schema,
  { format, settings }: OutputTarget,
  verbatim: ReadonlySet<string>,
): string[] {
  if (format !== 'parquet') return [];
  return chooseColumns(schema, format, settings).flatMap(({ name, type, source }) => {
    const { losses = [], original } = (source?.format ?? {}) as ParquetFieldMetadata;
    // `verbatim` has the input's names, and a query may rename a column that it leaves as it is.
    const isCarried = verbatim.has(name) || (verbatim.size > 0 && !isVectorLike(type));
    if (losses.length === 0 || (settings.keepTypes && original && isCarried)) return [];
    let remedy = '--keep-types keeps it as it is';
    if (!original) remedy = '--keep-types needs the same type and unit in every file and in the model';
    else if (settings.keepTypes)
      remedy = 'its type cannot be kept through a query of the whole table, or with --vectors or --expand';
    return [`column ${quote(name)} changes in the output: ${losses.join(', and ')}; ${remedy}`];
  });
}
