// Word2Vec's training loop. In each round every shard trains on one minibatch, and their updates are merged. The
// minibatches and the number of shards depend on the input and the parameters alone, so the number of threads cannot
// change the vectors.

import { counted, DataError } from '../../errors.ts';
import { SeededRandom } from '../../math/seeded-random.ts';
import { yieldToEventLoop } from '../../runtime/event-loop.ts';
import type { Minibatch } from '../../runtime/kernels/skip-gram.ts';
import type { BlockStore, Resources } from '../../runtime/resources.ts';
import { gather, rowRange, take } from '../../table/take.ts';
import { stringsOf } from '../../table/text.ts';
import { allFinite, warnIfTooLargeToSave } from '../kit/packed-numbers.ts';
import { type Corpus, codesOf } from './corpus.ts';
import { MinibatchWriter } from './minibatches.ts';
import { type NetworkPlan, SkipGramNetwork } from './network.ts';
import type { Word2VecParams, WordVectors } from './word2vec.ts';

const DEFAULT_SHARDS = 8;
const MAX_SHARDS = 64;
/** More shards do not train frequent words any faster, so each shard must see at least this many words. */
const MIN_WORDS_PER_SHARD = 500_000;
/** The vectors change fastest at the start, when shards would drift apart. So one begins, and the rest join in steps. */
const MINIBATCHES_PER_DOUBLING = 8;
const MAX_MINIBATCH_LENGTH = 8192;
const MIN_MINIBATCH_LENGTH = 1024;
/** A bound on words × window × slots. It keeps a minibatch to a fraction of a second, so that Ctrl-C is prompt. */
const MAX_MINIBATCH_WORK = 2 ** 26;
/** The learning rate decays linearly to this fraction of stepSize, as in Spark. */
const MIN_RATE_FRACTION = 1e-4;

/** The terms that are common enough, the commonest first, and ties in order of appearance. */
function chooseTerms({ counts }: Corpus, minCount: number): Int32Array {
  const chosen = rowRange(0, counts.length).filter((term) => counts[term] >= minCount);
  if (chosen.length > 0) return chosen.sort((a, b) => counts[b] - counts[a] || a - b);
  if (counts.length === 0) throw new DataError('there are no words to fit', 'check the input and the stages before');
  throw new DataError(`the vocabulary is empty: no word comes ${counted(minCount, 'time')} or more`, 'lower minCount');
}

function planNetwork(
  counts: number[],
  { vectorSize, windowSize, maxIter, numPartitions }: Word2VecParams,
): NetworkPlan {
  const words = counts.reduce((sum, count) => sum + count, 0);
  const maxShards = Math.min(Math.max(DEFAULT_SHARDS, numPartitions), MAX_SHARDS);
  const usefulShards = 2 ** Math.floor(Math.log2(Math.max(1, (words * maxIter) / MIN_WORDS_PER_SHARD)));
  const affordableLength = Math.floor(MAX_MINIBATCH_WORK / (vectorSize * windowSize));
  return {
    counts,
    vectorSize,
    windowSize,
    shards: Math.min(usefulShards, maxShards),
    minibatchLength: Math.min(Math.max(affordableLength, MIN_MINIBATCH_LENGTH), MAX_MINIBATCH_LENGTH),
  };
}

/** Closes the corpus's stores when it has read them. */
async function writeMinibatches(corpus: Corpus, terms: Int32Array, writer: MinibatchWriter): Promise<void> {
  const wordOfTerm = new Int32Array(corpus.counts.length).fill(-1);
  for (let word = 0; word < terms.length; word++) wordOfTerm[terms[word]] = word;
  for (let block = 0; block < corpus.rows.count; block++) {
    writer.addRows(codesOf(corpus.rows.get(block)), gather(wordOfTerm, codesOf(corpus.termsOfCodes.get(block))));
    await yieldToEventLoop();
  }
  writer.flush();
  corpus.rows.close();
  corpus.termsOfCodes.close();
}

function* roundsOf(
  minibatches: BlockStore,
  shards: number,
  params: Word2VecParams,
  random: SeededRandom,
): Generator<Minibatch[]> {
  const total = minibatches.count * params.maxIter;
  let round: Minibatch[] = [];
  let done = 0;
  while (done < total) {
    for (const index of random.permutation(minibatches.count)) {
      const learningRate = params.stepSize * Math.max(1 - done++ / total, MIN_RATE_FRACTION);
      round.push({ words: minibatches.get(index), learningRate, seed: random.nextUint32() });
      const activeShards = Math.min(shards, 2 ** Math.floor(done / MINIBATCHES_PER_DOUBLING));
      if (round.length < activeShards && done < total) continue;
      yield round;
      round = [];
    }
  }
}

export async function train(corpus: Corpus, params: Word2VecParams, resources: Resources): Promise<WordVectors> {
  const terms = chooseTerms(corpus, params.minCount);
  const counts = Array.from(terms, (term) => corpus.counts[term]);
  const plan = planNetwork(counts, params);
  const minibatches = resources.createStore();
  const network = new SkipGramNetwork(plan, resources);
  try {
    warnIfTooLargeToSave(4 * counts.length * params.vectorSize, 'raise minCount, or lower vectorSize', resources);
    const writer = new MinibatchWriter(minibatches, plan.minibatchLength, params.maxSentenceLength);
    await writeMinibatches(corpus, terms, writer);
    if (minibatches.count === 0) {
      resources.warn('no sentence has two words of the vocabulary, so the vectors are random');
    }
    const random = new SeededRandom(params.seed);
    network.initializeVectors(random);
    for (const round of roundsOf(minibatches, plan.shards, params, random)) await network.train(round);
  } finally {
    network.close();
    minibatches.close();
  }
  const vectors = network.vectors();
  if (!allFinite(vectors)) throw new DataError('the vectors grew without bound in training', 'lower stepSize');
  return { vocabulary: stringsOf(take(corpus.terms, terms)), counts, vectors };
}
