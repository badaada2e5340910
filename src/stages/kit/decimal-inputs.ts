// A decimal from a SQL statement is held as a double. Its field says how many places it has, which Spark's labels show.
import { decimalOf, plainText, rescaled, roundDouble } from '../../sql/udfs/decimals.ts';
import type { Column, DictionaryColumn } from '../../table/columns.ts';
import { type LabelTable, labelStrings, labelTableOf } from '../../table/label-table.ts';
import { asLabels, javaDoubleText } from '../../table/labels.ts';
import type { Field } from '../../table/schema.ts';
import { stringsOf, textFromStrings } from '../../table/text.ts';

/** The places after the point, or undefined for a column that is no decimal. */
export function decimalScaleOf({ type, source }: Field): number | undefined {
  const scale = type === 'double' ? /^decimal\(\d+,(\d+)\)$/.exec(source?.sqlType ?? '')?.[1] : undefined;
  return scale === undefined ? undefined : Number(scale);
}

/** The value as a cast to the field's decimal type leaves it. */
export function roundedForField(value: number, field: Field): number {
  const scale = decimalScaleOf(field);
  return scale === undefined ? value : roundDouble(value, scale, 'halfUp');
}

function decimalLabel(value: number, scale: number): string {
  return Number.isFinite(value) ? plainText(rescaled(decimalOf(value), scale)) : String(value);
}

export function asDecimalLabels(column: Column, scale: number): DictionaryColumn {
  const doubles = asLabels(column, 'double');
  const labels = stringsOf(doubles.dictionary).map((label) => decimalLabel(Number(label), scale));
  return { ...doubles, dictionary: textFromStrings(labels) };
}

/** The labels to look the field's values up in. The first release saved the decimal `1.50` as the double `1.5`. */
export function withDecimalSpellings(labels: LabelTable, field: Field): LabelTable {
  const scale = decimalScaleOf(field);
  if (scale === undefined) return labels;
  const saved = labelStrings(labels);
  const known = new Set(saved);
  const respelled = saved.map((label) => {
    const value = Number(label);
    const spelling = decimalLabel(value, scale);
    const isSavedAsDouble = label === javaDoubleText(value) && Number(spelling) === value;
    return isSavedAsDouble && !known.has(spelling) ? spelling : label;
  });
  return labelTableOf(respelled);
}
