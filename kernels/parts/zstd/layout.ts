// The memory of a zstd decoder, by offset. It holds all that a block may take over from the blocks before it.

export const MAX_BLOCK_BYTES: usize = 1 << 17;
export const HUFFMAN_BITS: u32 = 11;
/** A Huffman table has the length of each entry's code, and from here on its symbol. Each half has 16 bytes to spare. */
export const SYMBOLS: usize = (1 << HUFFMAN_BITS) + 16;
/** A Huffman table has the length of its longest code after its entries, or 0 before the frame has had a table. */
export const LONGEST_CODE: usize = 2 * SYMBOLS;
export const STATE_BYTES: usize = 8;
/** An FSE table of sequences has its accuracy log after its states, or -1 before the frame has had such a table. */
export const TABLE_LOG: usize = STATE_BYTES << 9;
export const FSE_TABLE_BYTES: usize = TABLE_LOG + 16;

/** The three latest distances of matches. */
export const RECENT_DISTANCES: usize = 0;
export const HUFFMAN_TABLE: usize = 16;
export const LITERAL_LENGTH_TABLE: usize = HUFFMAN_TABLE + LONGEST_CODE + 16;
export const OFFSET_TABLE: usize = LITERAL_LENGTH_TABLE + FSE_TABLE_BYTES;
export const MATCH_LENGTH_TABLE: usize = OFFSET_TABLE + FSE_TABLE_BYTES;
export const WEIGHT_TABLE: usize = MATCH_LENGTH_TABLE + FSE_TABLE_BYTES;
export const LITERALS: usize = WEIGHT_TABLE + FSE_TABLE_BYTES;
export const DECODER_BYTES: usize = LITERALS + MAX_BLOCK_BYTES;
