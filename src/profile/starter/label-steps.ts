// The starter's stages for categories, ids that repeat, and text.
import { isNumeric } from '../../table/schema.ts';
import type { Draft, StarterTable } from './draft.ts';
import { isWhole } from './ids.ts';
import { type Feature, isFormattedNumber, MAX_PLAIN_CATEGORIES } from './roles.ts';
import { calendarPart } from './time-steps.ts';
import { hasInfinities, hasRepeatedDays, hasRepeatedLabels, isNamedCode, isWorthSpelling } from './traits.ts';

const MIN_LABELLED_ROWS = 50;
const MAX_ENCODED_CLASSES = 30;
/** A label of whole numbers with no more values may be classes as well as a quantity. */
const MAX_NUMBERED_CLASSES = 10;
/** A tree needs many splits to sort more one-hot slots than this. */
const MAX_ONE_HOT_ONLY_FOR_TREES = 10;
const SMOOTHING = 4;
/** The fit holds a mean for each fold of each value, so a large table gets fewer folds. */
const FOLDS = { few: 10, many: 50 };
const MAX_ROWS_FOR_MANY_FOLDS = 100_000;
const VOCABULARY_SIZE = { linear: 2000, trees: 500 };
/** Vowel signs are marks, and the zero-width joiners stand inside words too, as in Hindi and Persian. */
const BETWEEN_WORDS = '[^\\p{L}\\p{M}\\p{N}\\u200c\\u200d]+';

/** Undefined if the label does not suit TargetEncoder. */
function targetTypeOf({ label, rows }: StarterTable): string | undefined {
  if (!label || rows - label.nulls < MIN_LABELLED_ROWS || label.distinct < 2) return undefined;
  const { type, source } = label.field;
  if (type === 'boolean') return 'binary';
  if (isNumeric(type) || isFormattedNumber(label)) return hasInfinities({ profile: label }) ? undefined : 'continuous';
  if (type !== 'string' || label.distinct > MAX_ENCODED_CLASSES) return undefined;
  // A binary label of digits, such as 01 and 02, would be read as numbers.
  return label.distinct === 2 && !source?.numeric ? 'binary' : 'multiclass';
}

/** Says whether the label is used. */
function addTargetEncoding(draft: Draft): boolean {
  const { label } = draft.table;
  const targetType = targetTypeOf(draft.table);
  if (!label || !targetType) return false;
  const isWideForTrees = ({ role, profile }: Feature): boolean =>
    draft.learner === 'trees' && role === 'category' && profile.distinct > MAX_ONE_HOT_ONLY_FOR_TREES;
  const inputCols = [
    ...draft.where((feature) => hasRepeatedLabels(feature) || isWideForTrees(feature)),
    ...draft.where(hasRepeatedDays).map((name) => calendarPart(draft, name, 'epochDay')),
  ];
  const reason =
    "Values that repeat: the label's mean for each, from earlier folds, so that no row sees its own label.";
  if (!draft.derive(reason, 'StringIndexer', inputCols, 'target', { handleInvalid: 'keep' })) return true;
  const indices = [draft.named('*', 'target')];
  const folds = draft.table.rows <= MAX_ROWS_FOR_MANY_FOLDS ? FOLDS.many : FOLDS.few;
  const params = {
    labelCol: label.field.name,
    targetType,
    smoothing: SMOOTHING,
    folds,
    ordered: true,
    handleInvalid: 'keep',
  };
  if (isWhole(label) && label.distinct > 2 && label.distinct <= MAX_NUMBERED_CLASSES) {
    const asClasses = "The label's few whole numbers may be classes. If they are a quantity, remove this step.";
    const outputCols = draft.named('{}', 'classes');
    draft.add(asClasses, 'TargetEncoder', indices, { outputCols, ...params, targetType: 'multiclass' });
    draft.include(draft.named('*', 'classes'));
  }
  draft.add('', 'TargetEncoder', indices, params);
  if (targetType !== 'multiclass') draft.toScale.push(...indices);
  return true;
}

function addCommonestAsOneHot(draft: Draft): void {
  const commonest = { maxCategories: MAX_PLAIN_CATEGORIES, handleInvalid: 'keep' };
  const [ids, labels] = [draft.where(isNamedCode), draft.withRole('many categories')];
  if (
    draft.derive('Ids that repeat: a slot for each of the most frequent.', 'StringIndexer', ids, 'onehot', commonest)
  ) {
    draft.add('', 'OneHotEncoder', [draft.named('*', 'onehot')]);
  }
  draft.add('Many categories: a slot for each of the most frequent.', 'StringIndexer', labels, commonest);
  draft.add('', 'OneHotEncoder', labels);
  draft.keep(labels);
}

function addWords(draft: Draft): void {
  const texts = draft.withRole('text');
  const isWeighted = draft.learner === 'linear';
  const reason = `Free text: ${isWeighted ? 'TF-IDF' : 'counts'} of the most frequent words.`;
  draft.add(reason, 'RegexTokenizer', texts, { pattern: BETWEEN_WORDS });
  draft.add('', 'CountVectorizer', texts, { vocabSize: VOCABULARY_SIZE[draft.learner] });
  for (const inputCol of isWeighted ? texts : []) draft.steps.push({ reason: '', type: 'IDF', params: { inputCol } });
  draft.keep(texts);
}

export function addLabelSteps(draft: Draft): void {
  // Text is filled even if it is complete here, since a tokenizer would stop at a later null.
  const filled = draft.where(({ role, hasMissing }) => role === 'text' || (role === 'many categories' && hasMissing));
  draft.add('Missing text becomes empty text, unlike a value that is new.', 'Imputer', filled, {
    strategy: 'constant',
    fillValue: '',
  });

  if (
    draft.derive('Values that repeat: how common each is.', 'FrequencyEncoder', draft.where(hasRepeatedLabels), 'share')
  ) {
    for (const patterns of [draft.toExpand, draft.toScale]) patterns.push(draft.named('*', 'share'));
  }
  const usesLabel = addTargetEncoding(draft);
  const spelt = draft.where(isWorthSpelling);
  draft.derive('Strings that are spelt alike get like vectors, also new ones.', 'StringEncoder', spelt, 'ngrams');

  // From here on, stages replace the columns that those above have read.
  if (draft.learner === 'linear' || !usesLabel) addCommonestAsOneHot(draft);
  const categories = draft.withRole('category');
  const reason = 'Categories: a slot for each. A missing or new one is all zeros.';
  draft.add(reason, 'OneHotEncoder', categories, { handleInvalid: 'keep' });
  draft.keep(categories);
  addWords(draft);
}
