import { LineError } from '../../errors.ts';
import { LIMITS } from '../../limits.ts';
import { type Field, isVectorLike, itemType, type Schema } from '../../table/schema.ts';
import { holdsFewSlots } from '../../table/vectors.ts';
import type { Chunk, InputFile, Reader, ReadOptions } from '../format.ts';
import { afterLastLine, cutChunks } from '../io/chunks.ts';
import { partitionField } from '../partitions.ts';
import { asRemembered, byOwnName, requireCastable } from '../stored-types.ts';
import { makeDecoder } from './decoder.ts';
import { type Fault, FEATURES, LABEL, type Layout, QUERY, storedTypes } from './layout.ts';
import { type Findings, Survey } from './survey.ts';

/** Small enough to stay in the processor's cache, and within the head of a pipe that can be read twice. */
const SURVEY_BYTES = 2 ** 18;
const BYTE_ORDER_MARK = [0xef, 0xbb, 0xbf];

async function* linesOf(file: InputFile, eager: boolean, chunkBytes?: number): AsyncGenerator<Uint8Array> {
  let isFirst = true;
  for await (const bytes of cutChunks(file.blocks(), afterLastLine, eager, chunkBytes)) {
    const hasMark = isFirst && BYTE_ORDER_MARK.every((byte, at) => bytes[at] === byte);
    yield hasMark ? bytes.subarray(BYTE_ORDER_MARK.length) : bytes;
    isFirst = false;
  }
}

/** With the base and the width given, only the head of a pipe is read, so that its rows can stream. */
async function surveyFiles(files: readonly InputFile[], options: ReadOptions): Promise<Findings> {
  const isSettled = options.indexBase !== undefined && options.numFeatures !== undefined;
  const survey = new Survey();
  for (const file of files) {
    const headOnly = isSettled && !file.canReread;
    if (!headOnly && !file.canReread) await file.seekablePath();
    try {
      for await (const text of linesOf(file, headOnly, SURVEY_BYTES)) {
        survey.add(text);
        if (headOnly) break;
      }
    } catch (error) {
      // A row that is too long is met again by the decoding pass, which knows its line.
      if (!(error instanceof LineError)) throw error;
    }
  }
  return survey.findings();
}

function layoutOf(files: readonly InputFile[], findings: Findings, options: ReadOptions): Layout {
  const base = options.indexBase ?? (findings.hasIndexZero ? 0 : 1);
  const neededWidth = Math.min(Math.max(findings.highestIndex + 1 - base, 0), LIMITS.vectorSize);
  const labelType = options.types.get(LABEL) ?? options.remembered.get(LABEL) ?? 'double';
  return {
    base,
    width: options.numFeatures ?? neededWidth,
    hasQuery: findings.hasQuery || options.types.has(QUERY),
    hasSeveralLabels: findings.hasSeveralLabels || itemType(labelType) !== undefined,
    partitions: files.map((file) => new Map(file.partitions)),
  };
}

function schemaOf(files: readonly InputFile[], layout: Layout, findings: Findings, options: ReadOptions): Schema {
  const stored = [...storedTypes(layout)].map(([name, type]): Field => ({ name, type }));
  for (const name of new Set(files.flatMap(({ partitions }) => [...partitions.keys()]))) {
    if (!storedTypes(layout).has(name)) stored.push(partitionField(name, files));
  }
  const types = byOwnName(options.types, stored);
  return stored.map((field) => {
    const { name } = field;
    const type = types.get(name);
    if (type) requireCastable(field, type, files[0].name);
    const typed = type ? { name, type } : asRemembered(field, options.remembered.get(name));
    if (name !== FEATURES || !isVectorLike(typed.type)) return typed;
    const sparse = typed.type === 'vector' && holdsFewSlots(findings.pairsPerRow, layout.width);
    return { ...typed, size: layout.width, sparse };
  });
}

async function* chunksOf(files: readonly InputFile[], eager: boolean): AsyncGenerator<Chunk> {
  for (const [position, file] of files.entries()) {
    try {
      for await (const bytes of linesOf(file, eager)) yield { file: position, weight: bytes.length, bytes };
    } catch (error) {
      if (!(error instanceof LineError)) throw error;
      // Only the engine knows the line, once the chunks before this one are decoded.
      yield { file: position, weight: 0, detail: { message: error.message, hint: error.hint } satisfies Fault };
      return;
    }
  }
}

export const reader: Reader = {
  async open(files, options, notify) {
    const findings = await surveyFiles(files, options);
    const layout = layoutOf(files, findings, options);
    if (options.indexBase === undefined && layout.base === 0) notify('the LibSVM indices start at 0');
    const sizes = files.map((file) => file.size ?? Number.NaN);
    return {
      schema: schemaOf(files, layout, findings, options),
      layout,
      unit: 'line',
      weight: sizes.reduce((sum, size) => sum + size, 0) || undefined,
      settled: { indexBase: layout.base, numFeatures: layout.width },
      chunks: (eager) => chunksOf(files, eager),
    };
  },

  decoder: (layout, fields) => makeDecoder(layout as Layout, fields),
};
