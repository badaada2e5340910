// `featmill stages`: lists the stages, or describes one.
import type { Command } from 'commander';
import { jsonText } from '../../pipeline/model/json-text.ts';
import { requireStage, STAGES } from '../../stages/registry.ts';
import { print, printLines } from '../display/print.ts';
import { declarationJson, stageLines, stageListLines } from '../display/stage.ts';
import { withExamples } from '../help.ts';

export function define(command: Command): void {
  command.argument('[stage]', 'A stage, such as StandardScaler or standard-scaler.').option('--json', 'Print JSON.');
  withExamples(command, 'stages', 'stages string-indexer');
  command.action(async (name: string | undefined, { json }: { json?: boolean }) => {
    const stage = name === undefined ? undefined : requireStage(name);
    if (json) await print(jsonText(stage ? declarationJson(stage) : STAGES.map(declarationJson)));
    else await printLines(stage ? stageLines(stage) : stageListLines());
  });
}
