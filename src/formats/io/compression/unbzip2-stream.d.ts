declare module 'unbzip2-stream/lib/bzip2.js' {
  type ReadBits = (count: number | null) => number;

  const bzip2: {
    /** Returns the compression level. */
    header(bits: ReadBits): number;
    /** Decodes one block. Returns the stream's checksum so far, or null at the end of the stream. */
    decompress(
      bits: ReadBits,
      write: (byte: number) => void,
      work: Int32Array,
      size: number,
      crc: number,
    ): number | null;
  };
  export default bzip2;
}
