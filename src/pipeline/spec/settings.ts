// How input is read and output written. Each setting is both a flag and a key of the spec.

import {
  boolean,
  type Codec,
  checked,
  int,
  isMapping,
  mapping,
  mismatch,
  oneOf,
  oneOrMore,
  type Path,
  pathText,
  text,
} from '../../codecs.ts';
import { UsageError } from '../../errors.ts';
import { ESCAPES, INPUT_FORMATS, OUTPUT_FORMATS, WHITESPACE } from '../../formats/format.ts';
import { LIMITS } from '../../limits.ts';
import { optional, type ParamsOf, withOppositeListed } from '../../stages/kit/params.ts';
import { DATE_ORDERS, type DataType, DECIMAL_MARKS, parseType } from '../../table/schema.ts';

export const typeName: Codec<DataType> = {
  ...text,
  label: 'a type',
  read(value, path) {
    const spelling = text.read(value, path);
    try {
      return parseType(spelling);
    } catch (error) {
      throw new UsageError((error as UsageError).message, (error as UsageError).hint, path).at(pathText(path));
    }
  },
};

const typesByName = mapping(typeName);

/** A mapping, or pairs as the flag has them. A name may itself hold a comma. */
const types: Codec<Map<string, DataType>> = {
  ...typesByName,
  flag: 'repeated',
  jsonSchema: { anyOf: [typesByName.jsonSchema, { type: 'string' }] },
  read(value, path) {
    if (isMapping(value)) return typesByName.read(value, path);
    const written = oneOrMore(text).read(value, path).join(',');
    const pairs = [...written.matchAll(/(.+?)=([^=,]+)(?:,|$)/gsy)];
    if (pairs.map(([pair]) => pair).join('') !== written) {
      throw mismatch('pairs such as a=double,b=string', value, path);
    }
    return new Map(pairs.map(([, name, type]) => [name.trim(), typeName.read(type, path)]));
  },
};

const NAMED_DELIMITERS = new Map([
  ['tab', '\t'],
  ['\\t', '\t'],
  ['space', ' '],
]);

function readDelimiter(value: unknown, path: Path): string {
  const written = text.read(value, path);
  return NAMED_DELIMITERS.get(written) ?? written;
}

const ONE_CHARACTER = /^[^"\r\n\0\u0080-\uffff]$/;

const delimiter: Codec<string> = checked({ ...text, read: readDelimiter }, (mark) =>
  ONE_CHARACTER.test(mark) ? undefined : 'must be one ASCII character, or tab, but not a quote',
);

export const inputDelimiter: Codec<string> = checked({ ...text, read: readDelimiter }, (mark) =>
  ONE_CHARACTER.test(mark) || mark === WHITESPACE
    ? undefined
    : 'must be one ASCII character, tab or whitespace, but not a quote',
);

export const commentCharacter: Codec<string> = checked(text, (mark) =>
  ONE_CHARACTER.test(mark) && mark > ' ' ? undefined : 'must be one ASCII character, but not a quote or a space',
);

const indexBase = int({ min: 0, max: 1 });

export const INPUT_SETTINGS = {
  format: optional(oneOf(...INPUT_FORMATS), 'The format of the input, if its extension does not say.'),
  types: optional(types, 'Types in place of the inferred ones, as in a=double,b=string.'),
  null: optional({ ...oneOrMore(text), flag: 'repeated' }, 'One more spelling of "missing". It can be given again.'),
  delimiter: optional(inputDelimiter, 'The character between cells, tab, or whitespace for runs of spaces and tabs.'),
  comment: optional(commentCharacter, 'Skip the lines of CSV that start with this character.'),
  encoding: optional(text, 'The encoding of the text, such as windows-1252.'),
  encodingErrors: optional(
    oneOf('strict', 'replace'),
    'What becomes of bytes that are not text: an error (the default), or U+FFFD, with a count.',
  ),
  header: withOppositeListed(
    optional(boolean, 'Whether the first line names the columns. If not, they are _c0, _c1 and so on.'),
  ),
  rowNames: withOppositeListed(
    optional(boolean, 'Whether the first column of CSV holds row names, which patterns and kinds do not select.'),
  ),
  keepBlankRows: optional(boolean, 'Read the empty rows at the end of a CSV file as rows of nulls.'),
  decimal: optional(oneOf(...DECIMAL_MARKS), 'The decimal mark, which settles what 1,234 means.'),
  dateOrder: optional(oneOf(...DATE_ORDERS), 'The order that settles what 03/04/2024 means.'),
  escape: optional(oneOf(...ESCAPES), 'How a quote is written inside quotes; none for no quoting.'),
  indexBase: optional(indexBase, "The number of LibSVM's first slot, 0 or 1."),
  numFeatures: optional(int({ min: 1, max: LIMITS.vectorSize }), "The size of LibSVM's vectors."),
};

export const OUTPUT_SETTINGS = {
  format: optional(oneOf(...OUTPUT_FORMATS), 'The format of the output, if its extension does not say.'),
  select: optional(oneOrMore(text), 'The columns to write, in order: names, patterns or kinds.'),
  expand: optional(oneOrMore(text), 'Write this vector as one named column per slot.'),
  vectors: optional(oneOf('dense', 'sparse', 'list'), 'How vectors are written. list is a plain Parquet list.'),
  keepTypes: optional(
    boolean,
    'From Parquet to Parquet, keep the type and every digit of columns that no stage rewrites.',
  ),
  safeNames: optional(boolean, 'Keep column names to letters, digits and _, for LightGBM and XGBoost.'),
  spreadsheetSafe: optional(boolean, 'Put an apostrophe before CSV text that a spreadsheet would run as a formula.'),
  delimiter: optional(delimiter, 'The character between the cells of the output.'),
  header: withOppositeListed(optional(boolean, 'Whether CSV output has a header.')),
  indexBase: optional(indexBase, 'The number of the first slot in LibSVM output, 0 or 1.'),
};

export type InputSettings = Partial<ParamsOf<typeof INPUT_SETTINGS>>;
export type OutputSettings = Partial<ParamsOf<typeof OUTPUT_SETTINGS>>;

/** The later settings win, but types and spellings of "missing" add up. */
export function mergeInputSettings(earlier: InputSettings, later: InputSettings): InputSettings {
  return {
    ...earlier,
    ...later,
    types: new Map([...(earlier.types ?? []), ...(later.types ?? [])]),
    null: [...new Set([...(earlier.null ?? []), ...(later.null ?? [])])],
  };
}
