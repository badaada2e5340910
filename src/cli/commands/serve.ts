// `featmill serve`: scores rows for a program in another language, over standard input and output.
import { once } from 'node:events';
import type { Command } from 'commander';
import { loadModel } from '../../engine/load.ts';
import { MODEL_SETTINGS } from '../../library/library.ts';
import { serveLines } from '../../library/line-protocol.ts';
import { requireFilePath } from '../../library/loaded-model.ts';
import { RowTransformer } from '../../library/row-transformer.ts';
import type { OutputSettings } from '../../pipeline/spec/settings.ts';
import { FlagSet } from '../flags.ts';
import { withExamples } from '../help.ts';

async function drained(): Promise<void> {
  await once(process.stdout, 'drain');
}

export function define(command: Command): void {
  command.argument('<model>', 'A saved model.');
  const output = new FlagSet(command, 'Output:', MODEL_SETTINGS);
  withExamples(command, 'serve model.json --select features --vectors dense');
  command.action(async (path: string) => {
    const settings = await output.read<OutputSettings>();
    const transformer = await RowTransformer.open(await loadModel(requireFilePath(path, 'the model')), settings);
    const write = (reply: Uint8Array): Promise<void> | undefined =>
      process.stdout.write(reply) ? undefined : drained();
    await serveLines(process.stdin, write, transformer, settings);
    await transformer.close();
    await new Promise((resolve) => process.stdout.write('', resolve));
  });
}
