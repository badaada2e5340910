/** Row r has the values from `offsets[r]` up to `offsets[r + 1]`, with ascending column indices. */
export interface CsrMatrix {
  readonly offsets: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}
