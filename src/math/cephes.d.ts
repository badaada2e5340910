// The package ships types, but its `exports` hide them.
declare module 'cephes' {
  const cephes: {
    /** Settles once the functions can be called. */
    readonly compiled: Promise<void>;
    /** The regularised upper incomplete gamma function. */
    igamc(shape: number, x: number): number;
    /** The regularised incomplete beta function. */
    incbet(a: number, b: number, x: number): number;
  };
  export default cephes;
}
