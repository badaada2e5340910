// The library's public interface. docs/library.md is its manual.
import * as library from './library/library.ts';
import type { FitOptions, Model, ModelOptions, Report, Row, RunOptions, Spec } from './library/types.ts';

export { FeatmillError } from './featmill-error.ts';
export type * from './library/types.ts';

/** Opens a saved model, given its path or its parsed JSON. */
export function loadModel(model: string | object, options: ModelOptions = {}): Promise<Model> {
  return library.loadModel(model, options);
}

/** Fits a spec on files or on rows. With no data, it reads the spec's own input. */
export function fit(
  spec: string | Spec,
  data?: string | Iterable<object> | AsyncIterable<object>,
  options: FitOptions = {},
): Promise<Model> {
  return library.fit(spec, data as string | Iterable<Row> | undefined, options);
}

/** Does what `featmill pipeline run` does: fits a spec, and transforms the same files. */
export function run(spec: string | Spec, options: RunOptions = {}): Promise<Report> {
  return library.run(spec, options);
}
