// `featmill vectors`: writes a Word2Vec model's vectors in the word2vec text format.
import type { Command } from 'commander';
import { counted, DataError, quote } from '../../errors.ts';
import { gzipMember } from '../../formats/io/gzip.ts';
import { openOutputFile } from '../../formats/io/output-file.ts';
import { isGzipPath, requireWritableCompression } from '../../formats/registry.ts';
import { yieldToEventLoop } from '../../runtime/event-loop.ts';
import type { WordVectors } from '../../stages/word2vec/word2vec.ts';
import { encodeUtf8 } from '../../table/text.ts';
import { runFlags, startSession } from '../common-flags.ts';
import { withExamples } from '../help.ts';
import { wordModelOf } from '../word-model.ts';

const VALUES_PER_WRITE = 2 ** 16;
/** Nine significant digits identify any 32-bit float. */
const FLOAT_DIGITS = 9;

/** The format has no quoting, so white space in a word becomes `_`, as in the published phrase vectors. */
function tokensOf(vocabulary: readonly string[]): string[] {
  const wordByToken = new Map<string, string>();
  for (const word of vocabulary) {
    const token = word.replace(/[ \t-\r]/g, '_');
    const other = wordByToken.get(token);
    if (other !== undefined) {
      const message = `the words ${quote(other)} and ${quote(word)} would both be written as ${quote(token)}`;
      throw new DataError(
        message,
        'the format allows no spaces in words; tokenize the text so that the two differ in another way',
      );
    }
    wordByToken.set(token, word);
  }
  return [...wordByToken.keys()];
}

function* textBlocks(tokens: readonly string[], { vectors }: WordVectors): Generator<string> {
  const size = vectors.length / tokens.length;
  const wordsPerWrite = Math.ceil(VALUES_PER_WRITE / size);
  yield `${tokens.length} ${size}\n`;
  for (let first = 0; first < tokens.length; first += wordsPerWrite) {
    const lines = tokens.slice(first, first + wordsPerWrite).map((token, at) => {
      const vector = vectors.subarray((first + at) * size, (first + at + 1) * size);
      return `${token} ${Array.from(vector, (value) => value.toPrecision(FLOAT_DIGITS)).join(' ')}\n`;
    });
    yield lines.join('');
  }
}

export function define(command: Command): void {
  const load = wordModelOf(command);
  command.option('-o, --output <file>', 'The file to write. Default: standard output.');
  const running = runFlags(command);
  withExamples(command, 'vectors model.json -o vectors.txt');
  command.action(async (_model: string, { output }: { output?: string }) => {
    requireWritableCompression(output ?? '');
    const file = openOutputFile(output);
    const session = await startSession(running);
    const model = await load();
    const tokens = tokensOf(model.vocabulary);
    for (const piece of textBlocks(tokens, model)) {
      const bytes = encodeUtf8(piece);
      await file.write(isGzipPath(output ?? '') ? await gzipMember(bytes) : bytes);
      await yieldToEventLoop();
    }
    await file.commit();
    const changed = tokens.filter((token, at) => token !== model.vocabulary[at]).length;
    const summary = changed > 0 ? [`wrote _ for the spaces in ${counted(changed, 'word')}`] : [];
    await session.conclude(summary, { rowsOut: tokens.length });
  });
}
