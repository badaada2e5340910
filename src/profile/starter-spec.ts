// Writes a starter spec from a table's profile, for `pipeline init`.

import type { Json } from '../codecs.ts';
import { counted, printable, UsageError } from '../errors.ts';
import { isNumeric, isVectorLike } from '../table/schema.ts';
import type { ColumnProfile, Profile } from './profile.ts';
import { yamlValue } from './yaml-text.ts';

type Role = 'number' | 'flag' | 'category' | 'many categories' | 'text' | 'vector';

const MAX_CATEGORIES = 50;
const VOCABULARY_SIZE = 2000;
/** With fewer rows, unique values are no evidence of an id column. */
const MIN_ROWS_FOR_ID = 20;
/** Below 1, since the count of distinct values may be an estimate. */
const UNIQUE_SHARE = 0.95;
const MIN_WORDS_OF_TEXT = 3;
/** Vowel signs are marks, and the zero-width joiners stand inside words too, as in Hindi and Persian. */
const BETWEEN_WORDS = '[^\\p{L}\\p{M}\\p{N}\\u200c\\u200d]+';
const ID_NAME = /(^|[\W_])(id|uuid|guid|key)$|^_c0$|^Unnamed: 0$/i;

function isId({ field, distinct, range }: ColumnProfile, present: number): boolean {
  const mayBeId = field.type === 'string' || field.type === 'int' || field.type === 'long';
  const isUnique = distinct >= UNIQUE_SHARE * present;
  const hasIdName = ID_NAME.test(field.name) || /[a-z](Id|ID)$/.test(field.name);
  if (!mayBeId) return false;
  if (hasIdName && (isUnique || distinct > MAX_CATEGORIES)) return true;
  const countsRows = range === undefined || Number(range[1]) - Number(range[0]) < present;
  return isUnique && countsRows && present >= MIN_ROWS_FOR_ID;
}

/** How the column is used as a feature, or the reason why it is left out. */
function roleOf(column: ColumnProfile, rows: number): Role | { reason: string } {
  const { field, nulls, distinct, range, wordsPerValue } = column;
  const present = rows - nulls;
  if (field.source?.isRowIndex) return { reason: 'the row index' };
  if (present === 0) return { reason: 'no values' };
  if (isVectorLike(field.type)) return nulls === 0 ? 'vector' : { reason: 'vectors with nulls' };
  const repeatsLittle = distinct > MAX_CATEGORIES || distinct > present / 2;
  if (field.type === 'string' && wordsPerValue >= MIN_WORDS_OF_TEXT && repeatsLittle) return 'text';
  if (isId(column, present)) return { reason: 'an id' };
  if (field.type === 'string') return distinct > MAX_CATEGORIES ? 'many categories' : 'category';
  if (field.type === 'boolean') return 'flag';
  if (!isNumeric(field.type)) return { reason: `of type ${field.type}; SQLTransformer can make numbers of it` };
  return range?.every((end) => Number.isFinite(Number(end))) ? 'number' : { reason: 'not finite' };
}

function stage(comment: string, type: string, params: Record<string, Json>): string[] {
  const lines = Object.entries(params).map(([key, value]) => `    ${key}: ${yamlValue(value, '      ')}`);
  return [...(comment ? [`  # ${comment}`] : []), `  - type: ${type}`, ...lines];
}

function stagesFor(role: Role, inputCols: string[]): string[] {
  switch (role) {
    case 'number':
      return [
        ...stage('Numbers: fill missing values, then centre and scale.', 'Imputer', { inputCols, strategy: 'median' }),
        ...stage('', 'StandardScaler', { inputCols, withMean: true }),
      ];
    case 'flag':
      return stage('True or false: fill missing values with the more frequent.', 'Imputer', {
        inputCols,
        strategy: 'mode',
      });
    case 'category':
      return stage('Categories: a slot for each. A missing or new one is all zeros.', 'OneHotEncoder', {
        inputCols,
        handleInvalid: 'keep',
      });
    case 'many categories':
      return [
        ...stage('Many categories: a slot for each of the most frequent.', 'StringIndexer', {
          inputCols,
          maxCategories: MAX_CATEGORIES,
          handleInvalid: 'keep',
        }),
        ...stage('', 'OneHotEncoder', { inputCols }),
      ];
    case 'text':
      return inputCols.flatMap((inputCol) => [
        ...stage('Free text: TF-IDF of the most frequent words.', 'Imputer', {
          inputCol,
          strategy: 'constant',
          fillValue: '',
        }),
        ...stage('', 'RegexTokenizer', { inputCol, pattern: BETWEEN_WORDS }),
        ...stage('', 'CountVectorizer', { inputCol, vocabSize: VOCABULARY_SIZE }),
        ...stage('', 'IDF', { inputCol }),
      ]);
    default:
      return [];
  }
}

function labelNote({ name, type }: ColumnProfile['field']): string[] {
  if (type !== 'string') return [];
  return [
    '  # If the trainer needs the label as a number:',
    `  # - {type: StringIndexer, inputCol: ${yamlValue(name)}}`,
  ];
}

export interface Starter {
  readonly yaml: string;
  /** Each column that is no feature, with the reason. */
  readonly leftOut: readonly string[];
}

/** `input` is the spec's section of that name. */
export function starterSpec({ rows, columns }: Profile, input: Record<string, Json>, label?: ColumnProfile): Starter {
  const byRole = new Map<Role, string[]>();
  const used: string[] = [];
  const leftOut: string[] = [];
  for (const column of columns.filter((other) => other !== label)) {
    const role = roleOf(column, rows);
    const { name } = column.field;
    if (typeof role === 'string') {
      byRole.set(role, [...(byRole.get(role) ?? []), name]);
      used.push(name);
    } else {
      leftOut.push(`${printable(name)} (${role.reason})`);
    }
  }
  if (used.length === 0) {
    throw new UsageError('no column can serve as a feature', 'see what the file holds with featmill inspect');
  }
  let outputCol = 'features';
  while (columns.some(({ field }) => field.name.toLowerCase() === outputCol)) outputCol = `all_${outputCol}`;
  const inputLines = Object.entries(input).map(([key, value]) => `  ${yamlValue(key)}: ${yamlValue(value, '    ')}`);
  const lines = [
    `# A starter spec, made from ${counted(rows, 'row')}. featmill stages NAME lists a stage's parameters.`,
    '# With no outputCol, a stage replaces the columns that it reads.',
    ...leftOut.map((column) => `# Left out: ${column}`),
    ...(inputLines.length > 0 ? ['input:', ...inputLines] : []),
    'stages:',
    ...[...byRole].flatMap(([role, names]) => stagesFor(role, names)),
    ...stage('All features in one vector. --expand writes it as named columns.', 'VectorAssembler', {
      inputCols: used,
      outputCol,
    }),
    ...(label ? labelNote(label.field) : []),
    'output:',
    `  select: ${yamlValue(label ? [label.field.name, outputCol] : [outputCol])}`,
  ];
  return { yaml: `${lines.join('\n')}\n`, leftOut };
}
