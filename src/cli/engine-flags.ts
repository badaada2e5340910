// The flags that send a command to Spark. The code that does so is loaded only when they are given.
import type { Command } from 'commander';
import { checked, oneOf, oneOrMore, text } from '../codecs.ts';
import { UsageError } from '../errors.ts';
import type { ClusterSettings } from '../spark/engine/cluster.ts';
import { optional, type ParamsOf } from '../stages/kit/params.ts';
import { FlagSet } from './flags.ts';

const setting = checked(text, (pair) => (/^[^=\s]+=/.test(pair) ? undefined : 'must be KEY=VALUE'));

const ENGINE_SETTINGS = {
  engine: optional(
    oneOf('local', 'spark'),
    'Where the work is done. With spark, the output is a folder of part files.',
  ),
  master: optional(text, "The cluster, such as spark://host:7077 or yarn. Default: spark-submit's own."),
  conf: optional({ ...oneOrMore(setting), flag: 'repeated' }, 'A KEY=VALUE for spark-submit. It can be given again.'),
  staging: optional(text, 'A folder that the executors share, for passing models. Default: that of -o.'),
};

/** Adds the flags, and returns a function that reads them. It gives undefined for the local engine. */
export function engineFlags(command: Command): () => Promise<ClusterSettings | undefined> {
  const flags = new FlagSet(command, 'Spark:', ENGINE_SETTINGS);
  return async () => {
    const { engine, ...settings } = await flags.read<Partial<ParamsOf<typeof ENGINE_SETTINGS>>>();
    if (engine === 'spark') return { ...settings, conf: settings.conf ?? [] };
    const [stray] = Object.keys(settings);
    if (stray === undefined) return undefined;
    throw new UsageError(`--${stray} needs --engine spark`, 'give that too, or leave it out');
  };
}
