// Generated from kernels/*.ts by scripts/generate-kernel-bindings.js. Do not edit.
// Each method looks its function up after the arguments are evaluated, since allocating one can replace the instance.
// biome-ignore-all format: generated
import type { Arena } from './arena.ts';
import type { KernelInstance } from './kernel-module.ts';

export class AssembleKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('assemble', imports);
  }
  assemble(parts: number, partCount: number, rows: number, offsets: number, indices: number, values: number): boolean {
    return this.instance.functions.assemble(parts, partCount, rows, offsets, indices, values) !== 0;
  }
}

export class BucketsKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('buckets', imports);
  }
  findBuckets(values: number, nulls: number, count: number, splits: number, length: number, out: number): boolean {
    return this.instance.functions.findBuckets(values, nulls, count, splits, length, out) !== 0;
  }
}

export class CategorySumsKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('category-sums', imports);
  }
  largestCategory(values: number, rows: number, limit: number): number {
    return this.instance.functions.largestCategory(values, rows, limit);
  }
  sumByCategory(values: number, labels: number, rows: number, isBinary: boolean, table: number, tableLength: number, categories: number, counts: number, sums: number): number {
    return this.instance.functions.sumByCategory(values, labels, rows, isBinary, table, tableLength, categories, counts, sums);
  }
}

export class CodesKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('codes', imports);
  }
  lookUpRanges(codes: number, rows: number, starts: number, ends: number, outStarts: number, outEnds: number): void {
    this.instance.functions.lookUpRanges(codes, rows, starts, ends, outStarts, outEnds);
  }
  recode(codes: number, rows: number, table: number, out: number): void {
    this.instance.functions.recode(codes, rows, table, out);
  }
  dropNullCodes(codes: number, rows: number, out: number): number {
    return this.instance.functions.dropNullCodes(codes, rows, out);
  }
  renumber(codes: number, rows: number, size: number, table: number, out: number, used: number): number {
    return this.instance.functions.renumber(codes, rows, size, table, out, used);
  }
}

export class ColumnsKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('columns', imports);
  }
  fillMissing(values: number, nulls: number, count: number, missing: number, fill: number, out: number): void {
    this.instance.functions.fillMissing(values, nulls, count, missing, fill, out);
  }
  sumPresent(values: number, nulls: number, count: number, ignored: number, out: number): void {
    this.instance.functions.sumPresent(values, nulls, count, ignored, out);
  }
  countCodes(codes: number, count: number, size: number, out: number): void {
    this.instance.functions.countCodes(codes, count, size, out);
  }
  lookUp(codes: number, count: number, table: number, sentinel: number, out: number): boolean {
    return this.instance.functions.lookUp(codes, count, table, sentinel, out) !== 0;
  }
  oneHot(values: number, count: number, categories: number, size: number, offsets: number, indices: number): boolean {
    return this.instance.functions.oneHot(values, count, categories, size, offsets, indices) !== 0;
  }
  moments(values: number, positions: number, missing: number, count: number, width: number, out: number): void {
    this.instance.functions.moments(values, positions, missing, count, width, out);
  }
  denseMoments(values: number, rows: number, width: number, out: number): void {
    this.instance.functions.denseMoments(values, rows, width, out);
  }
  scale(values: number, indices: number, count: number, factors: number, out: number): void {
    this.instance.functions.scale(values, indices, count, factors, out);
  }
  centreAndScale(values: number, rows: number, size: number, centres: number, factors: number, out: number): void {
    this.instance.functions.centreAndScale(values, rows, size, centres, factors, out);
  }
  countPositive(values: number, positions: number, missing: number, count: number, width: number, usedPositions: number, counts: number): number {
    return this.instance.functions.countPositive(values, positions, missing, count, width, usedPositions, counts);
  }
}

export class CsvKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('csv', imports);
  }
  configure(separator: number, quoteByte: number, comment: number, backslash: boolean, padded: boolean, trailing: boolean, blanks: boolean): void {
    this.instance.functions.configure(separator, quoteByte, comment, backslash, padded, trailing, blanks);
  }
  completeRecordsLength(input: number, length: number): number {
    return this.instance.functions.completeRecordsLength(input, length);
  }
  maxLineBreaks(input: number, length: number): number {
    return this.instance.functions.maxLineBreaks(input, length);
  }
  scan(input: number, length: number, columns: number, targets: number, endsOffset: number, lines: number): number {
    return this.instance.functions.scan(input, length, columns, targets, endsOffset, lines);
  }
  get errorCode(): number {
    return this.instance.global('errorCode') as number;
  }
  get errorCells(): number {
    return this.instance.global('errorCells') as number;
  }
  get line(): number {
    return this.instance.global('line') as number;
  }
}

export class DecompressKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('decompress', imports);
  }
  lz4(start: number, end: number, out: number, size: number): boolean {
    return this.instance.functions.lz4(start, end, out, size) !== 0;
  }
  snappy(start: number, end: number, out: number, size: number): boolean {
    return this.instance.functions.snappy(start, end, out, size) !== 0;
  }
}

export class DictionaryKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('dictionary', imports);
  }
  encodeStrings(bytes: number, starts: number, ends: number, nulls: number, rows: number, insertsNew: boolean, known: number, out: number, offsets: number, entries: number, table: number, firstBits: number, codes: number): number {
    return this.instance.functions.encodeStrings(bytes, starts, ends, nulls, rows, insertsNew, known, out, offsets, entries, table, firstBits, codes);
  }
  hashStrings(bytes: number, starts: number, ends: number, rows: number, hashes: number): void {
    this.instance.functions.hashStrings(bytes, starts, ends, rows, hashes);
  }
}

export class DirectIndexKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('direct-index', imports);
  }
  keysOfDoubles(values: number, nulls: number, rows: number, keys: number): boolean {
    return this.instance.functions.keysOfDoubles(values, nulls, rows, keys) !== 0;
  }
  keysOfLongs(values: number, nulls: number, rows: number, keys: number): boolean {
    return this.instance.functions.keysOfLongs(values, nulls, rows, keys) !== 0;
  }
  keysOfCodes(codes: number, keysByCode: number, rows: number, keys: number): void {
    this.instance.functions.keysOfCodes(codes, keysByCode, rows, keys);
  }
  findBounds(keys: number, rows: number, out: number): void {
    this.instance.functions.findBounds(keys, rows, out);
  }
  addDimension(keys: number, rows: number, base: number, size: number, positions: number): void {
    this.instance.functions.addDimension(keys, rows, base, size, positions);
  }
  lookUp(entries: number, positions: number, rows: number, ids: number, missed: number): number {
    return this.instance.functions.lookUp(entries, positions, rows, ids, missed);
  }
  enter(entries: number, positions: number, ids: number, missed: number, missedIds: number, count: number): void {
    this.instance.functions.enter(entries, positions, ids, missed, missedIds, count);
  }
}

export class GroupStatesKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('group-states', imports);
  }
  locate(ids: number, rows: number, first: number, groupBytes: number): void {
    this.instance.functions.locate(ids, rows, first, groupBytes);
  }
  addCounts(states: number, offset: number, skipped: number, rows: number): void {
    this.instance.functions.addCounts(states, offset, skipped, rows);
  }
  addSums(states: number, offset: number, values: number, skipped: number, rows: number): void {
    this.instance.functions.addSums(states, offset, values, skipped, rows);
  }
  addExtremes(states: number, offset: number, values: number, skipped: number, rows: number, isMax: boolean): void {
    this.instance.functions.addExtremes(states, offset, values, skipped, rows, isMax);
  }
  addMoments(states: number, offset: number, values: number, skipped: number, rows: number, asSpark: boolean): void {
    this.instance.functions.addMoments(states, offset, values, skipped, rows, asSpark);
  }
  readNumbers(first: number, groupBytes: number, groups: number, out: number): void {
    this.instance.functions.readNumbers(first, groupBytes, groups, out);
  }
}

export class HistogramKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('histogram', imports);
  }
  countRepeats(values: number, samples: number, stride: number, table: number): number {
    return this.instance.functions.countRepeats(values, samples, stride, table);
  }
  findCoarseBins(values: number, length: number, positions: number): number {
    return this.instance.functions.findCoarseBins(values, length, positions);
  }
  countFinely(values: number, length: number, positions: number, binBits: number, bins: number, binCount: number, binsOfValues: number): number {
    return this.instance.functions.countFinely(values, length, positions, binBits, bins, binCount, binsOfValues);
  }
  largestBin(bins: number, binCount: number): number {
    return this.instance.functions.largestBin(bins, binCount);
  }
  sortOverfullBins(values: number, length: number, binsOfValues: number, maxWeight: number, keys: number, scratch: number, counts: number): void {
    this.instance.functions.sortOverfullBins(values, length, binsOfValues, maxWeight, keys, scratch, counts);
  }
  summarize(bins: number, binCount: number, maxWeight: number, overfullValues: number, out: number, weights: number): number {
    return this.instance.functions.summarize(bins, binCount, maxWeight, overfullValues, out, weights);
  }
}

export class IntegerLabelsKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('integer-labels', imports);
  }
  doublesToLongs(values: number, nulls: number, rows: number): boolean {
    return this.instance.functions.doublesToLongs(values, nulls, rows) !== 0;
  }
  encodeLongs(values: number, nulls: number, rows: number, table: number, bits: number, codes: number): number {
    return this.instance.functions.encodeLongs(values, nulls, rows, table, bits, codes);
  }
  printLongs(values: number, count: number, out: number, offsets: number): void {
    this.instance.functions.printLongs(values, count, out, offsets);
  }
}

export class JsonListsKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('json-lists', imports);
  }
  scanStrings(window: number, length: number, out: number, ends: number, firstOffset: number): number {
    return this.instance.functions.scanStrings(window, length, out, ends, firstOffset);
  }
  scanCounts(window: number, length: number, out: number): number {
    return this.instance.functions.scanCounts(window, length, out);
  }
  printStrings(bytes: number, offsets: number, count: number, separator: number, separatorLength: number, out: number): number {
    return this.instance.functions.printStrings(bytes, offsets, count, separator, separatorLength, out);
  }
  get itemCount(): number {
    return this.instance.global('itemCount') as number;
  }
  get bytesRead(): number {
    return this.instance.global('bytesRead') as number;
  }
}

export class JsonNumbersKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('json-numbers', imports);
  }
  printNumbers(numbers: number, count: number, perLine: number, separator: number, separatorLength: number, scratch: number, out: number): number {
    return this.instance.functions.printNumbers(numbers, count, perLine, separator, separatorLength, scratch, out);
  }
  get scratchBytes(): number {
    return this.instance.global('scratchBytes') as number;
  }
}

export class JsonPathKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('json-path', imports);
  }
  setPath(path: number, length: number): void {
    this.instance.functions.setPath(path, length);
  }
  search(bytes: number, starts: number, ends: number, rows: number, outcomes: number): void {
    this.instance.functions.search(bytes, starts, ends, rows, outcomes);
  }
}

export class JsonTemplateKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('json-template', imports);
  }
  splitMatchingRows(input: number, from: number, literals: number, keys: number, capacity: number, out: number): number {
    return this.instance.functions.splitMatchingRows(input, from, literals, keys, capacity, out);
  }
  get resumeAt(): number {
    return this.instance.global('resumeAt') as number;
  }
}

export class KeyIdsKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('key-ids', imports);
  }
  clear(table: number, buckets: number): void {
    this.instance.functions.clear(table, buckets);
  }
  pairUp(lows: number, highs: number, rows: number, out: number): void {
    this.instance.functions.pairUp(lows, highs, rows, out);
  }
  assignIds(table: number, buckets: number, values: number, nulls: number, rows: number, ids: number, newRows: number): number {
    return this.instance.functions.assignIds(table, buckets, values, nulls, rows, ids, newRows);
  }
}

export class LibsvmKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('libsvm', imports);
  }
  position(): number {
    return this.instance.functions.position();
  }
  readPairs(start: number, indices: number, values: number, stored: number, lastIndex: number, base: number, width: number): number {
    return this.instance.functions.readPairs(start, indices, values, stored, lastIndex, base, width);
  }
}

export class LibsvmSniffKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('libsvm-sniff', imports);
  }
  sniff(start: number, end: number): void {
    this.instance.functions.sniff(start, end);
  }
  get lowestIndex(): number {
    return this.instance.global('lowestIndex') as number;
  }
  get highestIndex(): bigint {
    return this.instance.global('highestIndex') as bigint;
  }
  get hasQuery(): boolean {
    return this.instance.global('hasQuery') !== 0;
  }
  get hasComma(): boolean {
    return this.instance.global('hasComma') !== 0;
  }
}

export class MinHashKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('min-hash', imports);
  }
  singleHashes(offsets: number, rows: number, members: number, pairs: number, tables: number, out: number): void {
    this.instance.functions.singleHashes(offsets, rows, members, pairs, tables, out);
  }
  scramble(start: number, end: number, salt: number): void {
    this.instance.functions.scramble(start, end, salt);
  }
  bandedHashes(offsets: number, rows: number, members: number, factors: number, tables: number, perTable: number, scratch: number, out: number): void {
    this.instance.functions.bandedHashes(offsets, rows, members, factors, tables, perTable, scratch, out);
  }
}

export class NarrowIntsKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('narrow-ints', imports);
  }
  widthOfInts(values: number, count: number): number {
    return this.instance.functions.widthOfInts(values, count);
  }
  doublesToInts(values: number, count: number, scale: number, out: number): boolean {
    return this.instance.functions.doublesToInts(values, count, scale, out) !== 0;
  }
  narrowInts(values: number, count: number, width: number, out: number): void {
    this.instance.functions.narrowInts(values, count, width, out);
  }
  widenToInts(values: number, count: number, width: number, out: number): void {
    this.instance.functions.widenToInts(values, count, width, out);
  }
  widenToDoubles(values: number, count: number, width: number, scale: number, out: number): void {
    this.instance.functions.widenToDoubles(values, count, width, scale, out);
  }
  marksAny(mask: number, count: number): boolean {
    return this.instance.functions.marksAny(mask, count) !== 0;
  }
}

export type NearPairsCall =
  | readonly [name: 'roundVectors', vectors: number, count: number, pairs: number, zeros: number, centre: number, radius: number, target: number, width: number, first: number, norms: number, headNorms: number, kinds: number]
  | readonly [name: 'multiply', probes: number, panel: number, pairs: number, dots: number]
  | readonly [name: 'markNearPairs', probes: number, probeNorms: number, probeHeadNorms: number, probeKinds: number, count: number, panels: number, norms: number, headNorms: number, kinds: number, buildCount: number, firstPanel: number, endPanel: number, pairs: number, threshold: number, error: number, nearest: number, marks: number, markBytes: number, scratch: number];

export class NumberBlocksKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('number-blocks', imports);
  }
  sums(values: number, nulls: number, rows: number, width: number, ignored: number, out: number): void {
    this.instance.functions.sums(values, nulls, rows, width, ignored, out);
  }
  moments(values: number, nulls: number, rows: number, width: number, out: number): void {
    this.instance.functions.moments(values, nulls, rows, width, out);
  }
  extremes(values: number, nulls: number, rows: number, width: number, out: number): void {
    this.instance.functions.extremes(values, nulls, rows, width, out);
  }
  fill(values: number, nulls: number, rows: number, width: number, missing: number, fills: number, out: number): void {
    this.instance.functions.fill(values, nulls, rows, width, missing, fills, out);
  }
  centreAndScale(values: number, rows: number, width: number, centres: number, factors: number, out: number): void {
    this.instance.functions.centreAndScale(values, rows, width, centres, factors, out);
  }
  rescale(values: number, rows: number, width: number, leasts: number, factors: number, offset: number, out: number): void {
    this.instance.functions.rescale(values, rows, width, leasts, factors, offset, out);
  }
}

export class NumberColumnsKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('number-columns', imports);
  }
  columnMoments(values: number, nulls: number, rows: number, out: number): void {
    this.instance.functions.columnMoments(values, nulls, rows, out);
  }
  centreAndScaleColumn(values: number, rows: number, centre: number, factor: number, out: number): void {
    this.instance.functions.centreAndScaleColumn(values, rows, centre, factor, out);
  }
  rescaleColumn(values: number, rows: number, least: number, factor: number, offset: number, out: number): void {
    this.instance.functions.rescaleColumn(values, rows, least, factor, offset, out);
  }
  columnMinMax(values: number, nulls: number, rows: number, out: number): void {
    this.instance.functions.columnMinMax(values, nulls, rows, out);
  }
}

export type PanelsCall =
  | readonly [name: 'addCrossProduct', target: number, left: number, stride: number, panels: number, right: number, rows: number]
  | readonly [name: 'addIntegerCrossProduct', target: number, left: number, stride: number, panels: number, right: number, rows: number]
  | readonly [name: 'project', target: number, stride: number, panel: number, offsets: number, indices: number, values: number, rows: number]
  | readonly [name: 'addGramProduct', target: number, source: number, scale: number, scratch: number, offsets: number, indices: number, values: number, rows: number]
  | readonly [name: 'multiplyInPlace', firstRow: number, stride: number, panels: number, rows: number, weights: number, scratch: number]
  | readonly [name: 'axpby', target: number, targetWeight: number, source: number, sourceWeight: number, rows: number];

export class ParquetDictionaryKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('parquet-dictionary', imports);
  }
  encode64(values: number, count: number, distinct: number, limit: number, table: number, codes: number): number {
    return this.instance.functions.encode64(values, count, distinct, limit, table, codes);
  }
  encode32(values: number, count: number, distinct: number, limit: number, table: number, codes: number): number {
    return this.instance.functions.encode32(values, count, distinct, limit, table, codes);
  }
  bitPack(codes: number, count: number, width: number, out: number): void {
    this.instance.functions.bitPack(codes, count, width, out);
  }
}

export class ParquetLevelsKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('parquet-levels', imports);
  }
  addLists(offsets: number, nullLevels: number, rows: number, emptyLevel: number, maxLevel: number, width: number, repetition: number, definition: number): number {
    return this.instance.functions.addLists(offsets, nullLevels, rows, emptyLevel, maxLevel, width, repetition, definition);
  }
  packValidity(nulls: number, rows: number, bits: number): number {
    return this.instance.functions.packValidity(nulls, rows, bits);
  }
}

export class ParquetRleHybridKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('parquet-rle-hybrid', imports);
  }
  readLevels(start: number, end: number, width: number, out: number, count: number): number {
    return this.instance.functions.readLevels(start, end, width, out, count);
  }
  readCodes(start: number, end: number, width: number, out: number, count: number): number {
    return this.instance.functions.readCodes(start, end, width, out, count);
  }
  countLevel(levels: number, count: number, level: number): number {
    return this.instance.functions.countLevel(levels, count, level);
  }
  listOffsets(repetition: number, definition: number, count: number, repetitionLevel: number, slotLevel: number, itemLevel: number, offsets: number, maxLists: number): number {
    return this.instance.functions.listOffsets(repetition, definition, count, repetitionLevel, slotLevel, itemLevel, offsets, maxLists);
  }
}

export class ParquetValuesKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('parquet-values', imports);
  }
  widenFloats(floats: number, count: number, out: number): void {
    this.instance.functions.widenFloats(floats, count, out);
  }
  markLevelsBelow(levels: number, count: number, least: number, marks: number): void {
    this.instance.functions.markLevelsBelow(levels, count, least, marks);
  }
  spreadWords(values: number, nulls: number, rows: number, out: number): void {
    this.instance.functions.spreadWords(values, nulls, rows, out);
  }
  spreadCodes(codes: number, nulls: number, rows: number, out: number): void {
    this.instance.functions.spreadCodes(codes, nulls, rows, out);
  }
  lookUpWords(entries: number, codes: number, count: number, out: number): void {
    this.instance.functions.lookUpWords(entries, codes, count, out);
  }
}

export class ParseNumbersKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('parse-numbers', imports);
  }
  parseShortNumbers(input: number, starts: number, ends: number, rows: number, allowsDecimals: boolean, quotesMakeText: boolean, values: number, pending: number): number {
    return this.instance.functions.parseShortNumbers(input, starts, ends, rows, allowsDecimals, quotesMakeText, values, pending);
  }
  parseLongNumbers(input: number, starts: number, ends: number, rows: number, allowsDecimals: boolean, quotesMakeText: boolean, values: number, pending: number, powers: number): number {
    return this.instance.functions.parseLongNumbers(input, starts, ends, rows, allowsDecimals, quotesMakeText, values, pending, powers);
  }
  parsePlainLongs(input: number, starts: number, ends: number, rows: number, quotesMakeText: boolean, values: number, pending: number): boolean {
    return this.instance.functions.parsePlainLongs(input, starts, ends, rows, quotesMakeText, values, pending) !== 0;
  }
  get minPower(): number {
    return this.instance.global('minPower') as number;
  }
  get maxPower(): number {
    return this.instance.global('maxPower') as number;
  }
}

export class ParseTimesKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('parse-times', imports);
  }
  parsePlainTimes(input: number, starts: number, ends: number, rows: number, asDays: boolean, values: number, pending: number): boolean {
    return this.instance.functions.parsePlainTimes(input, starts, ends, rows, asDays, values, pending) !== 0;
  }
}

export class PrintRowsKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('print-rows', imports);
  }
  configure(mark: number, escapeTable: number, scratch: number): void {
    this.instance.functions.configure(mark, escapeTable, scratch);
  }
  printRows(columns: number, columnCount: number, rows: number, out: number, outBytes: number): void {
    this.instance.functions.printRows(columns, columnCount, rows, out, outBytes);
  }
  get scratchBytes(): number {
    return this.instance.global('scratchBytes') as number;
  }
}

export class QuantilesKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('quantiles', imports);
  }
  sortAsKeys(values: number, length: number, keys: number, scratch: number, counts: number): number {
    return this.instance.functions.sortAsKeys(values, length, keys, scratch, counts);
  }
  hasMoreDistinct(keys: number, count: number, limit: number): boolean {
    return this.instance.functions.hasMoreDistinct(keys, count, limit) !== 0;
  }
  weighKeys(keys: number, count: number, skipped: number, weights: number): number {
    return this.instance.functions.weighKeys(keys, count, skipped, weights);
  }
  compress(values: number, weights: number, count: number, capacity: number): number {
    return this.instance.functions.compress(values, weights, count, capacity);
  }
  merge(left: number, leftWeights: number, leftCount: number, right: number, rightWeights: number, rightCount: number, out: number, weights: number): number {
    return this.instance.functions.merge(left, leftWeights, leftCount, right, rightWeights, rightCount, out, weights);
  }
  addCounts(entries: number, counts: number, length: number, sorted: number, weights: number, count: number): void {
    this.instance.functions.addCounts(entries, counts, length, sorted, weights, count);
  }
}

export class RowSummariesKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('row-summaries', imports);
  }
  summarizeRows(offsets: number, values: number, rows: number, magnitudes: number, hashes: number): void {
    this.instance.functions.summarizeRows(offsets, values, rows, magnitudes, hashes);
  }
  narrowToFloats(values: number, count: number, floats: number): boolean {
    return this.instance.functions.narrowToFloats(values, count, floats) !== 0;
  }
}

export type SkipGramCall =
  | readonly [name: 'configure', tableAt: number, rows: number, bytesPerRow: number, parentsAt: number, shardsAt: number, bytesPerShard: number, copyTableInShard: number, copiesInShard: number, window: number]
  | readonly [name: 'trainShard', index: number, start: number, end: number, rate: number, seed: number]
  | readonly [name: 'mergeRows', from: number, to: number, count: number, scratch: number];

export class SnappyKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('snappy', imports);
  }
  compress(input: number, length: number, asNative: boolean, table: number, out: number): number {
    return this.instance.functions.compress(input, length, asNative, table, out);
  }
}

export class SortPartitionsKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('sort-partitions', imports);
  }
  findPositions(ids: number, rows: number, shift: number, mask: number, groups: number, offsets: number, positions: number): void {
    this.instance.functions.findPositions(ids, rows, shift, mask, groups, offsets, positions);
  }
  invert(permutation: number, length: number, out: number): void {
    this.instance.functions.invert(permutation, length, out);
  }
  sortRanges(keysOfRows: number, rowsAt: number, offsets: number, ranges: number, keysAt: number, spare: number, runs: number): number {
    return this.instance.functions.sortRanges(keysOfRows, rowsAt, offsets, ranges, keysAt, spare, runs);
  }
}

export class SortTextKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('sort-text', imports);
  }
  setStrings(allBytes: number, allStarts: number, allEnds: number, byteRanks: number): void {
    this.instance.functions.setStrings(allBytes, allStarts, allEnds, byteRanks);
  }
  sortRows(rows: number, count: number, keys: number, scratch: number, stack: number, counts: number): void {
    this.instance.functions.sortRows(rows, count, keys, scratch, stack, counts);
  }
}

export class TakeKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('take', imports);
  }
  takeValues(values: number, length: number, width: number, rows: number, count: number, out: number): boolean {
    return this.instance.functions.takeValues(values, length, width, rows, count, out) !== 0;
  }
  dropNulls(values: number, nulls: number, rows: number, out: number): number {
    return this.instance.functions.dropNulls(values, nulls, rows, out);
  }
}

export class TextKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('text', imports);
  }
  byteCount(starts: number, ends: number, rows: number): number {
    return this.instance.functions.byteCount(starts, ends, rows);
  }
  markPossibleNulls(bytes: number, starts: number, ends: number, rows: number, initials: number, lengths: number, marks: number): boolean {
    return this.instance.functions.markPossibleNulls(bytes, starts, ends, rows, initials, lengths, marks) !== 0;
  }
  joinRanges(bytes: number, starts: number, ends: number, nulls: number, rows: number, out: number, offsets: number): void {
    this.instance.functions.joinRanges(bytes, starts, ends, nulls, rows, out, offsets);
  }
  joinWithLengths(bytes: number, starts: number, ends: number, rows: number, out: number): void {
    this.instance.functions.joinWithLengths(bytes, starts, ends, rows, out);
  }
  shiftOffsets(offsets: number, count: number, shift: number): void {
    this.instance.functions.shiftOffsets(offsets, count, shift);
  }
  joinWithSpaces(bytes: number, starts: number, ends: number, rows: number, out: number, offsets: number): void {
    this.instance.functions.joinWithSpaces(bytes, starts, ends, rows, out, offsets);
  }
}

export class TokensKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('tokens', imports);
  }
  lowerAscii(bytes: number, length: number, out: number): void {
    this.instance.functions.lowerAscii(bytes, length, out);
  }
  findNonAsciiRows(bytes: number, starts: number, ends: number, rows: number, out: number): number {
    return this.instance.functions.findNonAsciiRows(bytes, starts, ends, rows, out);
  }
  findRuns(bytes: number, starts: number, ends: number, rows: number, classTable: number, nonAscii: number, offsets: number, bounds: number): number {
    return this.instance.functions.findRuns(bytes, starts, ends, rows, classTable, nonAscii, offsets, bounds);
  }
  splitOnWhitespace(bytes: number, starts: number, ends: number, nulls: number, rows: number, offsets: number, tokenStarts: number, tokenEnds: number): number {
    return this.instance.functions.splitOnWhitespace(bytes, starts, ends, nulls, rows, offsets, tokenStarts, tokenEnds);
  }
  buildWordTable(bytes: number, starts: number, ends: number, count: number, table: number, bits: number): void {
    this.instance.functions.buildWordTable(bytes, starts, ends, count, table, bits);
  }
  classifyTokens(bytes: number, starts: number, ends: number, count: number, table: number, bits: number, foldsCase: boolean, classes: number): void {
    this.instance.functions.classifyTokens(bytes, starts, ends, count, table, bits, foldsCase, classes);
  }
  filterTokens(classes: number, offsets: number, rows: number, starts: number, ends: number, keptStarts: number, keptEnds: number): number {
    return this.instance.functions.filterTokens(classes, offsets, rows, starts, ends, keptStarts, keptEnds);
  }
  hashTokens(bytes: number, starts: number, ends: number, count: number, out: number): void {
    this.instance.functions.hashTokens(bytes, starts, ends, count, out);
  }
  slotsOfHashes(hashes: number, count: number, size: number): void {
    this.instance.functions.slotsOfHashes(hashes, count, size);
  }
  countSlots(offsets: number, rows: number, slots: number, size: number, counts: number, scratch: number): number {
    return this.instance.functions.countSlots(offsets, rows, slots, size, counts, scratch);
  }
}

export class TransposeKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('transpose', imports);
  }
  columnsToRows(columns: number, size: number, rows: number, out: number): void {
    this.instance.functions.columnsToRows(columns, size, rows, out);
  }
  fullRowsToColumns(values: number, size: number, rows: number, out: number): void {
    this.instance.functions.fullRowsToColumns(values, size, rows, out);
  }
  rowsToColumns(values: number, offsets: number, indices: number, size: number, rows: number, out: number): void {
    this.instance.functions.rowsToColumns(values, offsets, indices, size, rows, out);
  }
  transposeMarks(marks: number, size: number, rows: number, out: number): void {
    this.instance.functions.transposeMarks(marks, size, rows, out);
  }
}

export class TriangleKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('triangle', imports);
  }
  areIntegersUpTo(values: number, count: number, largest: number): boolean {
    return this.instance.functions.areIntegersUpTo(values, count, largest) !== 0;
  }
  packPanels(offsets: number, indices: number, values: number, rows: number, positions: number, size: number, interleave: number, cells: number, cellBytes: number): void {
    this.instance.functions.packPanels(offsets, indices, values, rows, positions, size, interleave, cells, cellBytes);
  }
  addToTriangle(triangle: number, other: number, weight: number, vector: number, length: number): void {
    this.instance.functions.addToTriangle(triangle, other, weight, vector, length);
  }
}

export class UrlPartsKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('url-parts', imports);
  }
  setPart(byteClasses: number, wantedPart: number, key: number, keyLength: number): void {
    this.instance.functions.setPart(byteClasses, wantedPart, key, keyLength);
  }
  search(bytes: number, starts: number, ends: number, rows: number, outcomes: number): void {
    this.instance.functions.search(bytes, starts, ends, rows, outcomes);
  }
}

export class WholeNumbersKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('whole-numbers', imports);
  }
  longsToDoubles(longs: number, rows: number, out: number): void {
    this.instance.functions.longsToDoubles(longs, rows, out);
  }
  doublesToLongs(doubles: number, rows: number, out: number): void {
    this.instance.functions.doublesToLongs(doubles, rows, out);
  }
  largestMagnitude(values: number, nulls: number, rows: number): number {
    return this.instance.functions.largestMagnitude(values, nulls, rows);
  }
  sumOfMagnitudes(values: number, nulls: number, rows: number): number {
    return this.instance.functions.sumOfMagnitudes(values, nulls, rows);
  }
}

export class ZstdKernel {
  private readonly instance: KernelInstance;
  constructor(arena: Arena, imports?: WebAssembly.Imports) {
    this.instance = arena.load('zstd', imports);
  }
  decoderBytes(): number {
    return this.instance.functions.decoderBytes();
  }
  beginFrame(decoder: number): void {
    this.instance.functions.beginFrame(decoder);
  }
  decompressBlocks(decoder: number, start: number, end: number, windowStart: number, outStart: number, outEnd: number): number {
    return this.instance.functions.decompressBlocks(decoder, start, end, windowStart, outStart, outEnd);
  }
}
