// `handleInvalid` for a stage that is rewritten as SQL.
import type { InvalidMode } from '../../stages/kit/params.ts';
import { sqlString } from './sql-text.ts';
import type { SparkStageBuilder } from './stage-builder.ts';

/** Makes the rows for which the SQL condition holds an error with that message, drops them, or leaves them. */
export function handleInvalidRows(
  builder: SparkStageBuilder,
  mode: InvalidMode,
  condition: string,
  message: string,
): void {
  if (mode === 'skip') builder.keepRowsWhere(`NOT (${condition})`);
  if (mode === 'error') builder.keepRowsWhere(`if(${condition}, raise_error(${sqlString(message)}), true)`);
}
