// `featmill pipeline check`: validates a spec without fitting, and prints its output columns.
import { isatty } from 'node:tty';
import type { Command } from 'commander';
import { bindRun, projectionOf } from '../../engine/execute.ts';
import { RunInput } from '../../engine/input.ts';
import { loadSpecOrModel } from '../../engine/load.ts';
import type { OutputTarget } from '../../engine/output/encoding.ts';
import { counted } from '../../errors.ts';
import { formatOfPath } from '../../formats/registry.ts';
import { jsonText } from '../../pipeline/model/json-text.ts';
import type { Spec } from '../../pipeline/spec/spec.ts';
import { requireField, type Schema } from '../../table/schema.ts';
import { inputFlags, outputFlags, runFlags, type Session, startSession, withCommandLine } from '../common-flags.ts';
import { columnJson, columnLines } from '../display/columns.ts';
import { print, printLines } from '../display/print.ts';
import { withExamples } from '../help.ts';

/** The output's columns, or undefined if there is no input to check against. */
async function columnsOut(spec: Spec, { environment }: Session): Promise<Schema | undefined> {
  const { inputPaths: paths, pipeline, output: settings } = spec;
  if (paths.length === 0 && isatty(0)) return undefined;
  const input = await RunInput.open(
    { paths, settings: spec.input, training: pipeline.input, listsNested: true },
    environment,
  );
  if (paths.length === 0 && input.schema.length === 0) return undefined;
  await input.inferFromAll();
  const isLibsvm = (settings.format ?? formatOfPath(spec.outputPath ?? '')) === 'libsvm';
  const asked: OutputTarget = { format: isLibsvm ? 'libsvm' : 'csv', settings, isGzipped: false };
  const { run, target = asked } = await bindRun(spec, input, asked, environment);
  const { schema } = run;
  const { wanted } = projectionOf(schema, target, pipeline);
  return [...wanted].map((name) => requireField(schema, name));
}

export function define(command: Command): void {
  command
    .argument('<spec>', 'A spec, or a model.')
    .argument('[input...]', "Files, or a folder of part files. Default: the spec's input, or standard input.")
    .option('--json', 'Print the columns as JSON.');
  const [input, output, running] = [inputFlags(command), outputFlags(command), runFlags(command)];
  withExamples(command, 'pipeline check spec.yaml train.csv', 'pipeline check model.json new.csv --json');
  command.action(async (path: string, inputPaths: string[], options: { output?: string; json?: boolean }) => {
    const given = { inputPaths, input, outputPath: options.output, output };
    const spec = await withCommandLine(await loadSpecOrModel(path), given);
    const session = await startSession(running);
    const columns = await columnsOut(spec, session);
    const json = { columns: columns?.map(columnJson) };
    if (options.json) await print(jsonText(json));
    else if (columns) await printLines(columnLines(columns));
    const stages = counted(spec.pipeline.stages.length, 'stage');
    const advice = columns ? '' : '; name an input to check its columns too';
    await session.conclude([`${path} is valid: ${stages}${advice}`], json);
  });
}
