// Memory at a fixed address, which any kernel may use until it returns. A constant address is part of an instruction,
// and so saves a loop one of the few registers that V8 has for it.

/** The three pages between the kernels' constants and the arena's arrays. */
export const SCRATCH: usize = 2 << 16;
