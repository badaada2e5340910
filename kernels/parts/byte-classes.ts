// Tests 16 bytes at a time for a class of ASCII characters. src/runtime/byte-classes.ts makes a class's table.

/** A bit for each byte that is not in the class. A byte's low four bits pick a set, and its high four a member. */
export function outsiders(block: v128, table: v128): i32 {
  const set = i8x16.swizzle(table, v128.and(block, i8x16.splat(15)));
  const member = i8x16.swizzle(i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0), i8x16.shr_u(block, 4));
  return i8x16.bitmask(i8x16.eq(v128.and(set, member), i8x16.splat(0)));
}
