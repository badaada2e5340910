// Reads a spec or a model from its file.

import { isMapping } from '../codecs.ts';
import { FeatmillError, UsageError } from '../errors.ts';
import type { InputFile } from '../formats/format.ts';
import { asUtf8, detectEncoding, UTF_8 } from '../formats/io/encodings.ts';
import { openInputFiles } from '../formats/io/input-files.ts';
import { STANDARD_STREAM } from '../formats/io/paths.ts';
import { formatOfPath } from '../formats/registry.ts';
import { LIMITS } from '../limits.ts';
import { withCapacity } from '../math/growable.ts';
import { parseModel } from '../pipeline/model/model-file.ts';
import type { Model, Pipeline } from '../pipeline/pipeline.ts';
import type { Spec } from '../pipeline/spec/spec.ts';
import { decodeUtf8 } from '../table/text.ts';

const MODEL_START = /^\s*\{\s*"formatVersion"\s*:/;
/** Enough to tell a model that featmill wrote, without decoding all of it. */
const HEAD_BYTES = 64;

/** A name in `.json` says nothing, as it suits a model and JSON Lines alike. */
export function isNamedAsData(path: string): boolean {
  return formatOfPath(path) !== undefined && !/\.json(\.gz)?$/i.test(path);
}

const SNIFFED_BYTES = 2 ** 16;

/** The start of a file as text, to tell what it holds. */
export async function headOf(file: InputFile): Promise<string> {
  const blocks: Uint8Array[] = [];
  let length = 0;
  for await (const block of file.blocks()) {
    blocks.push(block);
    length += block.length;
    if (length >= SNIFFED_BYTES) break;
  }
  return decodeUtf8(Buffer.concat(blocks, Math.min(length, SNIFFED_BYTES))).trimStart();
}

async function bytesOf(file: InputFile): Promise<Uint8Array> {
  let bytes = new Uint8Array(Math.min(file.size ?? 0, LIMITS.modelBytes));
  let length = 0;
  for await (const block of file.blocks(true)) {
    if (length + block.length > LIMITS.modelBytes) {
      throw new UsageError(
        'the file is too large for a spec or a model',
        'name the spec or model first, then the data',
      );
    }
    bytes = withCapacity(bytes, length + block.length);
    bytes.set(block, length);
    length += block.length;
  }
  return bytes.subarray(0, length);
}

export async function utf8Of(file: InputFile): Promise<Uint8Array> {
  const bytes = await bytesOf(file);
  const encoding = detectEncoding(bytes, true, undefined);
  // A file that starts with ASCII has no byte order mark to take off.
  if (encoding === UTF_8 && bytes[0] < 0x80) return bytes;
  async function* whole(): AsyncGenerator<Uint8Array> {
    yield bytes;
  }
  const parts: Uint8Array[] = [];
  for await (const part of asUtf8(whole(), encoding)) parts.push(part);
  return parts.length === 1 ? parts[0] : Buffer.concat(parts);
}

export async function textOf(file: InputFile): Promise<string> {
  return decodeUtf8(await utf8Of(file));
}

async function readUtf8(path: string): Promise<Uint8Array> {
  try {
    const [file] = openInputFiles([path], false);
    if (file.name === path || path === STANDARD_STREAM) return await utf8Of(file).finally(() => file.close());
    throw new UsageError('this is a folder', 'name a spec or a model; featmill spark import reads what Spark saved');
  } catch (error) {
    if (!(error instanceof FeatmillError)) throw error;
    const refusal = new UsageError(error.message, error.hint);
    throw error.message.startsWith(path) ? refusal : refusal.at(path);
  }
}

export async function loadModel(path: string): Promise<Model> {
  return parseModel(await readUtf8(path), path);
}

/** A spec that has only stages. */
export function specOf(pipeline: Pipeline): Spec {
  return { pipeline, inputPaths: [], input: {}, output: {} };
}

function hasModelKeys(value: unknown): boolean {
  if (!isMapping(value)) return false;
  const stages: unknown[] = Array.isArray(value.stages) ? value.stages : [];
  return 'formatVersion' in value || stages.some((stage) => isMapping(stage) && 'params' in stage);
}

/** Only the place of a key tells, as a spec may name a column `params` or `formatVersion`. */
function isModelText(text: string): boolean {
  if (MODEL_START.test(text)) return true;
  if (!/^\s*\{/.test(text) || !/"(formatVersion|params)"\s*:/.test(text)) return false;
  try {
    return hasModelKeys(JSON.parse(text));
  } catch {
    // It is a damaged model, or a spec with comments or trailing commas.
    return /"formatVersion"\s*:\s*\d|"params"\s*:\s*\{/.test(text);
  }
}

/** Tells the two apart by their content. */
export async function loadSpecOrModel(path: string): Promise<Spec> {
  const bytes = await readUtf8(path);
  const isModel = MODEL_START.test(decodeUtf8(bytes, 0, HEAD_BYTES)) || isModelText(decodeUtf8(bytes));
  if (isModel) return specOf(await parseModel(bytes, path));
  const { parseSpec } = await import('../pipeline/spec/spec.ts');
  return parseSpec(decodeUtf8(bytes), path);
}
