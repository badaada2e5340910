// Generates flags from parameter declarations, and validates their values with the same codecs as a spec's.
import { type Command, Option } from 'commander';
import { type Codec, PlainScalar } from '../codecs.ts';
import { UsageError } from '../errors.ts';
import { defaultOf, kebabCase, type Param, type ParamSpecs } from '../stages/kit/params.ts';

/** Flag names by key, for the keys whose flag is not simply their kebab-case form. */
export type Renames = Readonly<Record<string, string>>;

/** In the help, longer choices move to the description, and a longer default is left out. */
const LONGEST_PLACEHOLDER = 23;
const LONGEST_DEFAULT = 29;

const KEYWORD_VALUES = new Map<string, unknown>([
  ['true', true],
  ['false', false],
  ['inf', Number.POSITIVE_INFINITY],
  ['-inf', Number.NEGATIVE_INFINITY],
  ['.inf', Number.POSITIVE_INFINITY],
  ['-.inf', Number.NEGATIVE_INFINITY],
  ['.nan', Number.NaN],
]);

function parseScalar(text: string): unknown {
  if (text === '') return text;
  if (/^[+-]?\d+$/.test(text)) return new PlainScalar(text, BigInt(text));
  const isDecimal = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text);
  return new PlainScalar(text, isDecimal ? Number(text) : (KEYWORD_VALUES.get(text.toLowerCase()) ?? text));
}

async function parseYamlFlag(text: string, flag: string): Promise<unknown> {
  const { parseYaml } = await import('../pipeline/spec/yaml.ts');
  return parseYaml(text, `--${flag}`).value;
}

/** Repeated flags append their items, except that a list in brackets replaces everything before it. */
async function parseList(given: string[], flag: string): Promise<unknown[]> {
  const lastWhole = given.findLastIndex((text) => text.startsWith('['));
  const lists = given
    .slice(Math.max(lastWhole, 0))
    .map((text) => (text.startsWith('[') ? parseYamlFlag(text, flag) : text.split(',').map(parseScalar)));
  return (await Promise.all(lists)).flat();
}

async function parseFlagValue(given: string[] | boolean, codec: Codec<unknown>, flag: string): Promise<unknown> {
  if (typeof given === 'boolean' || codec.flag === 'repeated') return given;
  if (codec.flag === 'list') return parseList(given, flag);
  const last = given[given.length - 1];
  return codec.flag === 'word' ? parseScalar(last) : parseYamlFlag(last, flag);
}

function placeholderOf({ codec }: Param<unknown>): string {
  if (codec.jsonSchema.type === 'integer') return 'n';
  const choices = codec.jsonSchema.enum;
  if (Array.isArray(choices) && choices.join('|').length <= LONGEST_PLACEHOLDER) return choices.join('|');
  return { switch: '', word: 'value', repeated: 'value', list: 'a,b', json: 'json' }[codec.flag];
}

/** The allowed values of an enum flag, for shell completion. */
export function choicesOf({ flags, description }: Option): string[] {
  const inPlaceholder = /<(.*\|.*)>/.exec(flags)?.[1].split('|');
  return inPlaceholder ?? /One of (.*?)\./.exec(description)?.[1].split(', ') ?? [];
}

function descriptionOf(param: Param<unknown>): string {
  const fallback = defaultOf(param);
  const choices = param.codec.jsonSchema.enum;
  const listed = Array.isArray(choices) && placeholderOf(param) === 'value' ? ` One of ${choices.join(', ')}.` : '';
  const isShown = fallback !== undefined && fallback !== false && JSON.stringify(fallback).length <= LONGEST_DEFAULT;
  return `${param.doc}${listed}${isShown ? ` Default: ${JSON.stringify(fallback)}.` : ''}`;
}

/** The flags that one command gets from a set of parameter declarations. */
export class FlagSet {
  private readonly given = new Map<string, string[] | boolean>();

  /** A flag that the command already has is left as it is. */
  constructor(
    command: Command,
    heading: string,
    private readonly specs: ParamSpecs,
    private readonly renames: Renames = {},
  ) {
    for (const [key, param] of Object.entries(specs)) {
      const flag = this.flagOf(key);
      if (command.options.some((option) => option.long === `--${flag}`)) continue;
      const add = (option: Option, take: (text: string) => string[] | boolean): void => {
        command.addOption(option.helpGroup(heading));
        command.on(`option:${option.name()}`, (text: string) => this.given.set(key, take(text)));
      };
      if (param.codec.flag === 'switch') {
        const listsOpposite = param.default === true || param.listsOpposite;
        add(new Option(`--${flag}`, descriptionOf(param)), () => true);
        add(new Option(`--no-${flag}`, `The opposite of --${flag}.`).hideHelp(!listsOpposite), () => false);
        continue;
      }
      const short = flag.length === 1 ? `-${flag}, ` : '';
      const option = new Option(`${short}--${flag} <${placeholderOf(param)}>`, descriptionOf(param));
      add(option, (text) => [...((this.given.get(key) as string[] | undefined) ?? []), text]);
    }
  }

  private flagOf(key: string): string {
    return this.renames[key] ?? kebabCase(key);
  }

  /** The given values in the form that a spec's YAML would have: validated, but not yet decoded. */
  async rawValues(): Promise<Record<string, unknown>> {
    const values: Record<string, unknown> = {};
    for (const [key, given] of this.given) {
      const { codec } = this.specs[key];
      values[key] = await parseFlagValue(given, codec, this.flagOf(key));
      codec.read(values[key], [`--${this.flagOf(key)}`]);
    }
    const missing = Object.keys(this.specs).find((key) => this.specs[key].required && !this.given.has(key));
    if (missing === undefined) return values;
    throw new UsageError(`--${this.flagOf(missing)} is missing`, this.specs[missing].doc);
  }

  async read<Values>(): Promise<Values> {
    const entries = Object.entries(await this.rawValues());
    return Object.fromEntries(entries.map(([key, value]) => [key, this.specs[key].codec.read(value, [])])) as Values;
  }
}

/** A switch may also be given a value, as in a spec: `--with-std false` and `--with-std=false` are `--no-with-std`. */
export function withPlainSwitches(command: Command, words: readonly string[]): string[] {
  const isSwitch = (name: string): boolean => command.options.some((option) => option.long === `--no-${name}`);
  const plain: string[] = [];
  for (let at = 0; at < words.length; at++) {
    const [, name = '', attached] = /^--([\w-]+)(?:=(.*))?$/.exec(words[at]) ?? [];
    const value = (attached ?? words[at + 1] ?? '').toLowerCase();
    const hasValue = isSwitch(name) && (value === 'true' || value === 'false');
    plain.push(hasValue ? `--${value === 'true' ? '' : 'no-'}${name}` : words[at]);
    if (hasValue && attached === undefined) at++;
  }
  return plain;
}
