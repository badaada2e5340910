// Reads dictionary pages, and data pages of both versions.
import type { CompressionCodec, Encoding } from 'hyparquet';
import { countDistinctStrings } from '../../../runtime/kernels/dictionary.ts';
import { countLevel } from '../../../runtime/kernels/parquet-rle-hybrid.ts';
import { releaseBuffer } from '../../../runtime/release.ts';
import type { Column } from '../../../table/columns.ts';
import { sliceColumn } from '../../../table/slice.ts';
import { asText } from '../../../table/text.ts';
import { decompress, isSlowCodec, verifyChecksum } from './codecs.ts';
import type { ColumnChunkInfo } from './column-chunk.ts';
import { CompactReader } from './compact-reader.ts';
import { check } from './errors.ts';
import { type PageHeader, readPageHeader } from './page-header.ts';
import { readPlain, readPlainFloats, readValues } from './page-values.ts';
import type { DictionaryEncoded, PhysicalValues } from './physical-values.ts';
import { type RandomAccessFile, viewOf } from './random-access-file.ts';
import { readDictionaryCodes, readLevels } from './rle-hybrid.ts';
import type { LeafNode } from './schema-tree.ts';

/** Read sizes to try. A page header does not state its length, and its statistics can hold long values. */
const HEADER_GUESSES = [2 ** 10, 2 ** 16, 2 ** 26];
/** The values of these types are copied out of their page. */
const WORD_TYPES: readonly LeafNode['physical'][] = ['INT32', 'INT64', 'FLOAT', 'DOUBLE'];

export interface PageLocation {
  readonly header: PageHeader;
  /** Where the bytes after the header start. */
  readonly start: number;
}

export function readHeader(file: RandomAccessFile, offset: number): PageLocation {
  for (const guess of HEADER_GUESSES) {
    const reader = new CompactReader(file.read(offset, Math.min(guess, file.size - offset)));
    try {
      const header = readPageHeader(reader);
      if (header.storedSize >= 0) return { header, start: offset + reader.offset };
    } catch {
      // The header may be longer than this read, so the next size is tried.
    }
  }
  throw new RangeError('a page has no valid header');
}

function storedBytes(file: RandomAccessFile, { header, start }: PageLocation): Uint8Array {
  const bytes = file.read(start, header.storedSize);
  verifyChecksum(bytes, header.checksum);
  return bytes;
}

/** A page that takes long to decompress goes through the file's cache, if it has one. */
function cached(
  file: RandomAccessFile,
  { start }: PageLocation,
  size: number,
  codec: CompressionCodec,
  expand: () => Uint8Array,
): Uint8Array {
  return file.cachedPage && isSlowCodec(codec) ? file.cachedPage(start, size, expand) : expand();
}

/** The content of a page that is compressed as a whole, as all but the data pages of version 2 are. */
function wholePage(file: RandomAccessFile, place: PageLocation, codec: CompressionCodec): Uint8Array {
  const { storedSize, size, checksum } = place.header;
  if (codec === 'UNCOMPRESSED') return decompress(storedBytes(file, place), size, codec);
  return cached(file, place, size, codec, () => {
    const stored = file.readTransient(place.start, storedSize);
    verifyChecksum(stored, checksum);
    return decompress(stored, size, codec);
  });
}

function dictionaryEntries(
  file: RandomAccessFile,
  place: PageLocation,
  leaf: LeafNode,
  codec: CompressionCodec,
): Column {
  const { count } = place.header;
  check(count >= 0, 'a dictionary has no size');
  return readPlain(wholePage(file, place, codec), count, leaf);
}

/**
 * The length of the longest entry in a byte-array column's dictionary. A page within `harmlessBytes` is not read, and
 * its size is returned as an upper bound.
 */
export function longestDictionaryEntry(
  file: RandomAccessFile,
  chunk: ColumnChunkInfo,
  leaf: LeafNode,
  harmlessBytes: number,
): number {
  const place = readHeader(file, chunk.offset);
  const { type, size: pageBytes } = place.header;
  if (type !== 'DICTIONARY_PAGE') return 0;
  if (leaf.physical === 'FIXED_LEN_BYTE_ARRAY') return leaf.fixedLength;
  if (pageBytes <= harmlessBytes) return pageBytes;
  const { bytes, starts, ends } = asText(dictionaryEntries(file, place, leaf, chunk.codec));
  let longest = 0;
  for (let code = 0; code < starts.length; code++) longest = Math.max(longest, ends[code] - starts[code]);
  if (chunk.codec !== 'UNCOMPRESSED') releaseBuffer(bytes);
  return longest;
}

export class PageDictionary {
  private readonly entries: Column;
  private readonly isDistinctText: boolean;

  constructor(file: RandomAccessFile, place: PageLocation, leaf: LeafNode, codec: CompressionCodec) {
    this.entries = dictionaryEntries(file, place, leaf, codec);
    this.isDistinctText =
      leaf.type === 'string' && this.entries.kind === 'text' && countDistinctStrings(this.entries) === this.size;
  }

  get size(): number {
    return this.entries.length;
  }

  valuesOf(codes: Int32Array): DictionaryEncoded {
    return { kind: 'indexed', length: codes.length, codes, entries: this.entries, isDistinctText: this.isDistinctText };
  }
}

function countValues(definition: Uint8Array, valueLevel: number): number {
  return valueLevel === 0 ? definition.length : countLevel(definition, valueLevel);
}

interface Sections {
  readonly repetition: Uint8Array;
  readonly definition: Uint8Array;
  readonly values: Uint8Array;
}

/** A version 1 data page is compressed as a whole, and each kind of level is prefixed with its length. */
function pageV1Sections(
  file: RandomAccessFile,
  place: PageLocation,
  leaf: LeafNode,
  codec: CompressionCodec,
): Sections {
  const { repetitionEncoding, definitionEncoding } = place.header;
  let rest = wholePage(file, place, codec);
  const cutLevels = (highest: number, encoding: Encoding | undefined): Uint8Array => {
    if (highest === 0) return new Uint8Array(0);
    check(encoding === 'RLE', `its levels are in the encoding ${encoding}`);
    const levels = rest.subarray(4, 4 + viewOf(rest).getUint32(0, true));
    rest = rest.subarray(4 + levels.length);
    return levels;
  };
  const repetition = cutLevels(leaf.repetitionLevel, repetitionEncoding);
  const definition = cutLevels(leaf.definitionLevel, definitionEncoding);
  return { repetition, definition, values: rest };
}

function pageV2Sections(file: RandomAccessFile, place: PageLocation, codec: CompressionCodec): Sections {
  const { header } = place;
  const bytes = storedBytes(file, place);
  check(header.repetitionBytes >= 0 && header.definitionBytes >= 0, 'a page has no valid header');
  const definitionStart = header.repetitionBytes;
  const valuesStart = definitionStart + header.definitionBytes;
  const valueBytes = header.size - valuesStart;
  const valuesCodec = header.areValuesCompressed ? codec : 'UNCOMPRESSED';
  const expand = (): Uint8Array => decompress(bytes.subarray(valuesStart), valueBytes, valuesCodec);
  return {
    repetition: bytes.subarray(0, definitionStart),
    definition: bytes.subarray(definitionStart, valuesStart),
    values: cached(file, place, valueBytes, valuesCodec, expand),
  };
}

/** Values are decoded lazily, since a page may be read only to count its rows. */
export class DataPage {
  readonly count: number;
  readonly repetition: Uint8Array;
  readonly definition: Uint8Array;
  private readonly valueCount: number;
  private readonly encoding: Encoding;
  private readonly encoded: Uint8Array;
  /** The page was decompressed, so nothing else has its buffer. */
  private readonly ownsBytes: boolean;
  private decoded?: Column | Int32Array;

  constructor(
    file: RandomAccessFile,
    place: PageLocation,
    private readonly leaf: LeafNode,
    codec: CompressionCodec,
  ) {
    const isV1 = place.header.type === 'DATA_PAGE';
    const sections = isV1 ? pageV1Sections(file, place, leaf, codec) : pageV2Sections(file, place, codec);
    this.encoding = place.header.encoding as Encoding;
    this.encoded = sections.values;
    this.ownsBytes = codec !== 'UNCOMPRESSED' && place.header.areValuesCompressed;
    this.count = place.header.count;
    this.repetition = readLevels(sections.repetition, this.count, leaf.repetitionLevel);
    this.definition = readLevels(sections.definition, this.count, leaf.definitionLevel);
    this.valueCount = countValues(this.definition, leaf.definitionLevel);
  }

  /**
   * Frees a page of numbers, as only a full garbage collection would free one that has outlived a batch. The page, and
   * the `Floats` that it gave, must not be used again.
   */
  release(): void {
    if (this.ownsBytes && WORD_TYPES.includes(this.leaf.physical)) releaseBuffer(this.encoded);
  }

  /** How many rows start at these entries. */
  countRows(start: number, end: number): number {
    return countLevel(this.repetition.subarray(start, end), 0);
  }

  /** How many of these entries have a value. */
  countValues(start: number, end: number): number {
    if (this.valueCount === this.count) return end - start;
    if (end - start === this.count) return this.valueCount;
    return countValues(this.definition.subarray(start, end), this.leaf.definitionLevel);
  }

  /** The values from `start` up to `end`, where positions count only non-null values. */
  values(start: number, end: number, dictionary: PageDictionary | undefined): PhysicalValues {
    if (this.holdsPlainFloats) return readPlainFloats(this.encoded, this.valueCount, start, end, this.leaf);
    this.decoded ??= this.decode(dictionary);
    if (!(this.decoded instanceof Int32Array)) return sliceColumn(this.decoded, start, end);
    return (dictionary as PageDictionary).valuesOf(this.decoded.subarray(start, end));
  }

  private get holdsPlainFloats(): boolean {
    return this.encoding === 'PLAIN' && (this.leaf.physical === 'FLOAT' || this.leaf.physical === 'DOUBLE');
  }

  private decode(dictionary: PageDictionary | undefined): Column | Int32Array {
    const { encoded: values, encoding, valueCount: count } = this;
    if (!encoding?.endsWith('_DICTIONARY')) return readValues(values, count, encoding, this.leaf);
    check(dictionary, 'a dictionary is missing');
    return readDictionaryCodes(values, count, dictionary.size);
  }
}
