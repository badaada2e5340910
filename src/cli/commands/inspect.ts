import type { Command } from 'commander';
import { jsonText } from '../../pipeline/model/json-text.ts';
import { loadModel } from '../../pipeline/spec/load.ts';
import { int } from '../../shapes.ts';
import { withDefault } from '../../stages/kit/params.ts';
import { modelJson, modelLines, viewOf } from '../display/model.ts';
import { print, printLines } from '../display/table.ts';
import { FlagSet } from '../flags.ts';
import { withExamples } from '../help.ts';

const ROWS = withDefault(int({ min: 1 }), 12, 'The most rows shown of each table that a stage learned.');

export function define(command: Command): void {
  command.argument('<model>', 'A model.').option('--json', 'Print JSON.');
  const own = new FlagSet(command, 'Options:', { rows: ROWS });
  withExamples(command, 'inspect model.json', 'inspect model.json --json');
  command.action(async (path: string, { json }: { json?: boolean }) => {
    const { rows = ROWS.default as number } = await own.read<{ rows?: number }>();
    const view = await viewOf(await loadModel(path));
    await (json ? print(jsonText(modelJson(view))) : printLines(modelLines(view, rows)));
  });
}
