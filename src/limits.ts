/** Past these a run is refused at once, rather than left to run out of memory. docs/limits.md lists them. */
export const LIMITS = {
  rowBytes: 256 * 2 ** 20,
  columns: 100_000,
  vectorSize: 2 ** 31 - 1,
  /** For what takes memory in every slot: a dense vector, or a fit that learns a number per slot. */
  denseSlots: 2 ** 26,
  /** Of a spec or a model. The longest string that the runtime can hold is a little longer. */
  modelBytes: 500 * 2 ** 20,
  /** Of a line that `featmill serve` is sent. */
  requestBytes: 64 * 2 ** 20,
  nesting: 64,
  yamlAliases: 1000,
} as const;

/** The least that a statement may use. Below this DuckDB cannot sort or join even with a folder to spill to. */
export const MIN_SQL_MEMORY = 128 * 2 ** 20;
