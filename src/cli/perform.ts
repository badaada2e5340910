// What `fit`, `transform`, `pipeline run` and `pipeline apply` do once their arguments are read.
import { counted } from '../errors.ts';
import { type Action, requireUnfitted, runSpec, type SpecToRun } from '../library/run-spec.ts';
import type { ClusterSettings } from '../spark/engine/cluster.ts';
import { requireSomeInput, type Session } from './common-flags.ts';
import { summaryOf } from './display/report.ts';

export async function perform(
  action: Action,
  spec: SpecToRun,
  session: Session,
  cluster?: ClusterSettings,
): Promise<void> {
  if (action === 'fit' || action === 'run') requireUnfitted(spec);
  requireSomeInput(spec.inputPaths);
  const report = await runSpec(action, spec, session.environment, cluster);
  if (!cluster) return session.conclude(summaryOf(report), report);
  const { rowsOut } = report;
  const summary = rowsOut === undefined ? 'fitted on Spark' : `${counted(rowsOut, 'row')} out, written by Spark`;
  return session.conclude([summary], { rowsOut });
}
