// Reads a spec or a model from its file.

import { isMapping } from '../codecs.ts';
import { FeatmillError, UsageError } from '../errors.ts';
import { readHead } from '../formats/cells/text-file.ts';
import type { InputFile } from '../formats/format.ts';
import { asUtf8, detectEncoding } from '../formats/io/encodings.ts';
import { openInputFiles } from '../formats/io/input-files.ts';
import { STANDARD_STREAM } from '../formats/io/paths.ts';
import { formatOfPath } from '../formats/registry.ts';
import { LIMITS } from '../limits.ts';
import { parseModel } from '../pipeline/model/model-file.ts';
import type { Model, Pipeline } from '../pipeline/pipeline.ts';
import type { Spec } from '../pipeline/spec/spec.ts';
import { decodeUtf8 } from '../table/text.ts';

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

export async function textOf(file: InputFile): Promise<string> {
  const { bytes, isWhole } = await readHead(file.blocks(), LIMITS.modelBytes);
  if (!isWhole) {
    throw new UsageError('the file is too large for a spec or a model', 'name the spec or model first, then the data');
  }
  const encoding = detectEncoding(bytes, true, undefined);
  return decodeUtf8((await readHead(asUtf8(file.blocks(), encoding), Number.POSITIVE_INFINITY)).bytes);
}

async function readText(path: string): Promise<string> {
  try {
    const [file] = openInputFiles([path], false);
    if (file.name === path || path === STANDARD_STREAM) return await textOf(file).finally(() => file.close());
    throw new UsageError('this is a folder', 'name a spec or a model; featmill spark import reads what Spark saved');
  } catch (error) {
    if (!(error instanceof FeatmillError)) throw error;
    const refusal = new UsageError(error.message, error.hint);
    throw error.message.startsWith(path) ? refusal : refusal.at(path);
  }
}

export async function loadModel(path: string): Promise<Model> {
  return parseModel(await readText(path), path);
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
  if (/^\s*\{\s*"formatVersion"\s*:/.test(text)) return true;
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
  const text = await readText(path);
  if (isModelText(text)) return specOf(await parseModel(text, path));
  const { parseSpec } = await import('../pipeline/spec/spec.ts');
  return parseSpec(text, path);
}
