// Classes of ASCII characters, as kernels test for them.

/** 16 bytes for each pattern. The character 16h + l matches it if byte l has bit h. */
export function classTables(patterns: readonly RegExp[]): Uint8Array {
  const tables = new Uint8Array(16 * patterns.length);
  for (const [kind, pattern] of patterns.entries()) {
    for (let byte = 0; byte < 128; byte++) {
      if (pattern.test(String.fromCharCode(byte))) tables[16 * kind + (byte & 15)] |= 1 << (byte >> 4);
    }
  }
  return tables;
}
