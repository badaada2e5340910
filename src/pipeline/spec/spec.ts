// Turns the text of a spec into a pipeline and settings, and gives each error its line.

import { dirname, isAbsolute, join } from 'node:path';
import {
  anything,
  boolean,
  isMapping,
  list,
  maybe,
  mismatch,
  object,
  oneOrMore,
  type Path,
  PlainScalar,
  text,
} from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import { isUrl, STANDARD_STREAM } from '../../formats/io/paths.ts';
import { LIMITS } from '../../limits.ts';
import { optional, type ParamSpecs, paramsCodec } from '../../stages/kit/params.ts';
import { requireStage } from '../../stages/registry.ts';
import { type Pipeline, type StageRecord, titleOf } from '../pipeline.ts';
import { INPUT_SETTINGS, type InputSettings, OUTPUT_SETTINGS, type OutputSettings } from './settings.ts';
import { readStage } from './stage-record.ts';
import { parseYaml } from './yaml.ts';

export interface Spec {
  readonly pipeline: Pipeline;
  readonly inputPaths: readonly string[];
  readonly input: InputSettings;
  readonly outputPath?: string;
  readonly output: OutputSettings;
  readonly modelPath?: string;
}

export const INPUT_KEYS = {
  path: optional(oneOrMore(text), 'A file, a folder, or a list of them.'),
  ...INPUT_SETTINGS,
};
export const OUTPUT_KEYS = { path: optional(text, 'The file to write.'), ...OUTPUT_SETTINGS };

const topLevel = object({ input: anything, stages: list(anything), model: maybe(text), output: anything });

/** Whether the value is YAML's null: `null`, `~` or nothing, without quotes. */
function isNull(value: unknown): value is PlainScalar {
  return value instanceof PlainScalar && value.value === null;
}

/** A null means the default, but under `wordKey` the word `null` can only be meant as text. Keys stay, to be checked. */
function withNullsUnset(values: Record<string, unknown>, wordKey?: string): Record<string, unknown> {
  const entries = Object.entries(values).map(([key, value]) => {
    const isUnset = isNull(value) && !(key === wordKey && /^null$/i.test(value.text));
    return [key, isUnset ? undefined : value];
  });
  return Object.fromEntries(entries);
}

/** A key may be spelt as its flag is: `index-base`, `no-header`, `from`, `to`. */
function settingEntry([key, value]: [string, unknown], keys: ParamSpecs, path: Path): [string, unknown] {
  const name = key.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
  if (name === 'noHeader') return ['header', value === undefined ? value : !boolean.read(value, [...path, key])];
  if (name === 'types' && isMapping(value)) {
    return [name, Object.fromEntries(Object.entries(value).filter(([, type]) => !isNull(type)))];
  }
  if (name === (path[0] === 'input' ? 'from' : 'to')) return ['format', value];
  return [Object.hasOwn(keys, name) ? name : key, value];
}

function readSection(value: unknown, keys: ParamSpecs, path: Path): Record<string, unknown> {
  if (value === undefined) return {};
  if (!isMapping(value)) return { path: keys.path.codec.read(value, path) };
  const entries = Object.entries(withNullsUnset(value, 'null')).map((entry) => settingEntry(entry, keys, path));
  // An unset key must not hide its other spelling.
  const given = entries.filter(([key, setting]) => setting !== undefined || !Object.hasOwn(keys, key));
  return paramsCodec(keys).read(Object.fromEntries(given), path);
}

function readSpecStage(value: unknown, index: number): StageRecord {
  const path = ['stages', index];
  if (!isMapping(value)) throw mismatch('a mapping with a type', value, path, 'write it as "- type: StandardScaler"');
  const strategy = value.strategy instanceof PlainScalar ? value.strategy.text : value.strategy;
  const { type, ...params } = withNullsUnset(value, strategy === 'constant' ? 'fillValue' : undefined);
  const typeName = text.read(type, [...path, 'type']);
  let title = `stage ${index + 1}`;
  try {
    const stage = requireStage(typeName);
    title = titleOf({ type: stage.name, number: index + 1, params });
    return readStage(stage, params, index + 1);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    throw new UsageError(error.message, error.hint, [...path, ...error.path]).at(title);
  }
}

/** `resolvePath` makes a path of the spec relative to the working directory. */
function specOfValue(value: unknown, resolvePath: (path: string) => string, locate?: Pipeline['locate']): Spec {
  if (!isMapping(value)) {
    throw new UsageError('this is not a spec', 'a spec is YAML with a list of stages under "stages:"');
  }
  const spec = topLevel.read(withNullsUnset(value), []);
  const { path: inputPaths = [], ...input } = readSection(spec.input, INPUT_KEYS, ['input']);
  const { path: outputPath, ...output } = readSection(spec.output, OUTPUT_KEYS, ['output']);
  return {
    pipeline: { stages: spec.stages.map(readSpecStage), locate },
    inputPaths: (inputPaths as string[]).map(resolvePath),
    input,
    outputPath: outputPath === undefined ? undefined : resolvePath(outputPath as string),
    output,
    modelPath: spec.model === undefined ? undefined : resolvePath(spec.model),
  };
}

/** Paths in the spec are relative to its folder. */
export function parseSpec(source: string, specPath: string): Spec {
  const { value, lineOf } = parseYaml(source, specPath);
  const locate = (path: Path): string => `${specPath}:${lineOf(path)}`;
  const folder = specPath.startsWith('/dev/') ? '.' : dirname(specPath);
  const resolvePath = (path: string): string =>
    isAbsolute(path) || isUrl(path) || path === STANDARD_STREAM ? path : join(folder, path);
  try {
    return specOfValue(value, resolvePath, locate);
  } catch (error) {
    throw error instanceof UsageError ? error.at(locate(error.path)) : error;
  }
}

/** Numbers, booleans and null become what YAML makes of them unquoted, so an object means what its YAML would. */
function asYamlValue(value: unknown, depth: number): unknown {
  if (depth > LIMITS.nesting) throw new UsageError(`the spec is nested more than ${LIMITS.nesting} deep`, 'flatten it');
  if (value === undefined || typeof value === 'string') return value;
  if (value === null) return new PlainScalar('', null);
  if (typeof value !== 'object') return new PlainScalar(String(value), value);
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    return Array.from(value as ArrayLike<unknown>, (item) => asYamlValue(item, depth + 1));
  }
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, asYamlValue(item, depth + 1)]));
}

/** A spec that is given as an object. */
export function readSpec(value: unknown): Spec {
  return specOfValue(asYamlValue(value, 0), (path) => path);
}
