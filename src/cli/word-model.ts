// How `synonyms` and `vectors` find the word vectors in a model.
import type { Command } from 'commander';
import { loadModel } from '../engine/load.ts';
import { quote, suggest, UsageError } from '../errors.ts';
import { type WordVectors, word2Vec } from '../stages/word2vec/word2vec.ts';

/** Adds the model argument and `--column`. Returns a function that loads the chosen word vectors. */
export function wordModelOf(command: Command): () => Promise<WordVectors> {
  command
    .argument('<model>', 'A model with a Word2Vec stage.')
    .option('--column <name>', 'If the model has several sets of vectors, the output column of the one to use.');
  return async () => {
    const [path] = command.args;
    const byColumn = new Map<string, WordVectors>();
    for (const { type, params, state } of (await loadModel(path)).stages) {
      if (type !== word2Vec.name) continue;
      const columns = [params.outputCols ?? params.outputCol ?? params.inputCols ?? params.inputCol].flat() as string[];
      for (const [position, column] of columns.entries()) byColumn.set(column, (state as WordVectors[])[position]);
    }
    const columns = [...byColumn.keys()];
    if (columns.length === 0) {
      throw new UsageError(`${path}: the model has no Word2Vec stage`, 'fit a spec that has one');
    }
    const { column = columns.length === 1 ? columns[0] : undefined } = command.opts<{ column?: string }>();
    if (column === undefined) {
      throw new UsageError(
        `${path}: the model has several sets of vectors`,
        `give --column with one of ${columns.map(quote).join(', ')}`,
      );
    }
    const vectors = byColumn.get(column);
    if (vectors) return vectors;
    throw new UsageError(`${path}: no Word2Vec stage writes the column ${quote(column)}`, suggest(column, columns));
  };
}
