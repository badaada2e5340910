// The Spark adapter of every stage. A stage in the registry that has none here is a compile error.
import type { AdapterTable, SparkAdapter } from './adapter.ts';
import { BIN_ADAPTERS } from './bins.ts';
import { CATEGORY_ADAPTERS } from './categories.ts';
import { DATE_ADAPTERS } from './dates.ts';
import { EMBEDDING_ADAPTERS } from './embeddings.ts';
import { FORMULA_ADAPTERS } from './formula.ts';
import { FREQUENCY_ENCODER_ADAPTERS } from './frequency-encoder.ts';
import { LSH_ADAPTERS } from './lsh.ts';
import { MISSING_VALUE_ADAPTERS } from './missing.ts';
import { SCALING_ADAPTERS } from './scaling.ts';
import { SELECTION_ADAPTERS } from './selection.ts';
import { SPLINE_ADAPTERS } from './splines.ts';
import { SQL_ADAPTERS } from './sql.ts';
import { STRING_ENCODER_ADAPTERS } from './string-encoder.ts';
import { TARGET_ENCODER_ADAPTERS } from './target-encoder.ts';
import { TEXT_ADAPTERS } from './text.ts';
import { VECTOR_ADAPTERS } from './vectors.ts';

const ADAPTERS: AdapterTable = {
  ...BIN_ADAPTERS,
  ...CATEGORY_ADAPTERS,
  ...DATE_ADAPTERS,
  ...EMBEDDING_ADAPTERS,
  ...FORMULA_ADAPTERS,
  ...FREQUENCY_ENCODER_ADAPTERS,
  ...LSH_ADAPTERS,
  ...MISSING_VALUE_ADAPTERS,
  ...SCALING_ADAPTERS,
  ...SELECTION_ADAPTERS,
  ...SPLINE_ADAPTERS,
  ...SQL_ADAPTERS,
  ...STRING_ENCODER_ADAPTERS,
  ...TARGET_ENCODER_ADAPTERS,
  ...TEXT_ADAPTERS,
  ...VECTOR_ADAPTERS,
};

/** `type` is the name of a registered stage. */
export function adapterOf(type: string): SparkAdapter {
  return ADAPTERS[type as keyof AdapterTable] as SparkAdapter;
}
