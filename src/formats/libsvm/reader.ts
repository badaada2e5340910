// Opens LibSVM files: sniffs their width and index base, and splits them into chunks of whole lines.
import { LineError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { releaseBuffer } from '../../runtime/release.ts';
import { type Field, isVectorLike, itemType, type Schema } from '../../table/schema.ts';
import { isSparseEnough } from '../../table/vectors.ts';
import { readHead, withLocation } from '../cells/text-file.ts';
import type { Chunk, InputFile, Reader, ReadOptions } from '../format.ts';
import { afterLastLine, splitIntoChunks } from '../io/chunks.ts';
import { asUtf8, detectEncoding, UTF_8, WINDOWS_1252 } from '../io/encodings.ts';
import { partitionField } from '../partitions.ts';
import { declaredTypes, requireCastable, withTrainingType } from '../stored-types.ts';
import { makeDecoder } from './decoder.ts';
import { type ChunkFailure, FEATURES, LABEL, type LibsvmLayout, QUERY, storedTypes } from './layout.ts';
import { LibsvmSniffer, type LibsvmStats } from './sniffer.ts';

/** Small enough to stay in the processor's cache, and within the head of a pipe that can be read twice. */
const SNIFF_CHUNK_BYTES = 2 ** 18;
const ENCODING_SAMPLE_BYTES = 4096;

interface TextInput {
  readonly file: InputFile;
  readonly encoding: string;
}

async function withEncoding(file: InputFile, options: ReadOptions): Promise<TextInput> {
  try {
    const { bytes, isWhole } = await readHead(file.blocks(), ENCODING_SAMPLE_BYTES, 1);
    return { file, encoding: detectEncoding(bytes, isWhole, options.encoding) };
  } catch (error) {
    throw withLocation(error, file.name, 0);
  }
}

function linesOf({ file, encoding }: TextInput, eager: boolean, chunkBytes?: number): AsyncIterable<Uint8Array> {
  // Only a comment can have more than ASCII, so a guessed code page need not be converted.
  const isTakenAsIs = encoding === UTF_8 || encoding === WINDOWS_1252;
  const blocks = asUtf8(file.blocks(isTakenAsIs), isTakenAsIs ? UTF_8 : encoding);
  return splitIntoChunks(blocks, afterLastLine, eager, chunkBytes);
}

/** With the base and the width given, only the head of a pipe is read, so that its rows can stream. */
async function sniffFiles(inputs: readonly TextInput[], options: ReadOptions): Promise<LibsvmStats> {
  const isSettled = options.indexBase !== undefined && options.numFeatures !== undefined;
  const sniffer = new LibsvmSniffer();
  for (const input of inputs) {
    const { file } = input;
    const headOnly = isSettled && !file.canReread;
    if (!headOnly && !file.canReread) await file.seekablePath();
    try {
      for await (const text of linesOf(input, headOnly, SNIFF_CHUNK_BYTES)) {
        sniffer.add(text);
        releaseBuffer(text);
        if (headOnly) break;
      }
    } catch (error) {
      // A row that is too long is met again by the decoding pass, which knows its line.
      if (!(error instanceof LineError)) throw error;
    }
  }
  return sniffer.stats();
}

function layoutOf(files: readonly InputFile[], stats: LibsvmStats, options: ReadOptions): LibsvmLayout {
  const base = options.indexBase ?? (stats.hasIndexZero ? 0 : 1);
  const neededWidth = Math.min(Math.max(stats.highestIndex + 1 - base, 0), LIMITS.vectorSize);
  const labelType = options.types.get(LABEL) ?? options.trainingTypes.get(LABEL) ?? 'double';
  return {
    base,
    width: options.numFeatures ?? neededWidth,
    hasQuery: stats.hasQuery || options.types.has(QUERY),
    hasSeveralLabels: stats.hasSeveralLabels || itemType(labelType) !== undefined,
    partitions: files.map((file) => new Map(file.partitions)),
  };
}

function schemaOf(files: readonly InputFile[], layout: LibsvmLayout, stats: LibsvmStats, options: ReadOptions): Schema {
  const stored = [...storedTypes(layout)].map(([name, type]): Field => ({ name, type }));
  for (const name of new Set(files.flatMap(({ partitions }) => [...partitions.keys()]))) {
    if (!storedTypes(layout).has(name)) stored.push(partitionField(name, files));
  }
  const types = declaredTypes(options.types, stored);
  return stored.map((field) => {
    const { name } = field;
    const type = types.get(name);
    if (type) requireCastable(field, type, files[0].name);
    const typed = type ? { name, type } : withTrainingType(field, options.trainingTypes.get(name));
    if (name !== FEATURES || !isVectorLike(typed.type)) return typed;
    const sparse = typed.type === 'vector' && isSparseEnough(stats.pairsPerRow, layout.width);
    return { ...typed, size: layout.width, sparse };
  });
}

async function* chunksOf(inputs: readonly TextInput[], eager: boolean): AsyncGenerator<Chunk> {
  for (const [position, input] of inputs.entries()) {
    try {
      for await (const bytes of linesOf(input, eager)) yield { file: position, inputBytes: bytes.length, bytes };
    } catch (error) {
      if (!(error instanceof LineError)) throw error;
      // Only the engine knows the line, once the chunks before this one are decoded.
      yield {
        file: position,
        inputBytes: 0,
        detail: { message: error.message, hint: error.hint } satisfies ChunkFailure,
      };
      return;
    }
  }
}

export const reader: Reader = {
  async open(files, options, notify) {
    const inputs: TextInput[] = [];
    for (const file of files) inputs.push(await withEncoding(file, options));
    const stats = await sniffFiles(inputs, options);
    const decoderOptions = layoutOf(files, stats, options);
    if (options.indexBase === undefined && decoderOptions.base === 0) notify('the LibSVM indices start at 0');
    const sizes = files.map((file) => file.size ?? Number.NaN);
    return {
      schema: schemaOf(files, decoderOptions, stats, options),
      decoderOptions,
      unit: 'line',
      totalBytes: sizes.reduce((sum, size) => sum + size, 0) || undefined,
      detected: { indexBase: decoderOptions.base, numFeatures: decoderOptions.width },
      chunks: (eager) => chunksOf(inputs, eager),
    };
  },

  decoder: (layout, fields) => makeDecoder(layout as LibsvmLayout, fields),
};
