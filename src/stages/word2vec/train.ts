// Training goes in rounds: each shard learns from one passage, and their changes are merged. The passages and the
// number of shards follow from the input and the parameters, so the threads only decide who does the work.

import { counted, DataError } from '../../errors.ts';
import { SeededRandom } from '../../math/seeded-random.ts';
import { yieldToEventLoop } from '../../runtime/event-loop.ts';
import type { BlockStore, Resources } from '../../runtime/resources.ts';
import { gather, rowRange, take } from '../../table/take.ts';
import { stringsOf } from '../../table/text.ts';
import { allFinite, warnIfTooLargeToSave } from '../kit/packed-numbers.ts';
import { type Corpus, codesOf } from './corpus.ts';
import { type Lesson, Network, type NetworkPlan } from './network.ts';
import { PassageWriter } from './passages.ts';
import type { Word2VecParams, WordVectors } from './word2vec.ts';

const USUAL_SHARDS = 8;
const MOST_SHARDS = 64;
/** Common words learn no faster from many shards than from one, so each shard must see enough of them. */
const FEWEST_WORDS_PER_SHARD = 500_000;
/** The vectors change fastest at the start, when shards would drift apart. So one begins, and the rest join in steps. */
const PASSAGES_PER_DOUBLING = 8;
const LONGEST_PASSAGE = 8192;
const SHORTEST_PASSAGE = 1024;
/** Words times window times slots. It keeps a passage to a fraction of a second, so that a signal is heard. */
const MOST_PASSAGE_WORK = 2 ** 26;
/** The rate falls evenly to this share of stepSize, as in Spark. */
const LOWEST_RATE_SHARE = 1e-4;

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
  const mostShards = Math.min(Math.max(USUAL_SHARDS, numPartitions), MOST_SHARDS);
  const shardsWorthHaving = 2 ** Math.floor(Math.log2(Math.max(1, (words * maxIter) / FEWEST_WORDS_PER_SHARD)));
  const affordableLength = Math.floor(MOST_PASSAGE_WORK / (vectorSize * windowSize));
  return {
    counts,
    vectorSize,
    windowSize,
    shards: Math.min(shardsWorthHaving, mostShards),
    passageLength: Math.min(Math.max(affordableLength, SHORTEST_PASSAGE), LONGEST_PASSAGE),
  };
}

/** Uses up the corpus. */
async function writePassages(corpus: Corpus, terms: Int32Array, writer: PassageWriter): Promise<void> {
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
  passages: BlockStore,
  shards: number,
  params: Word2VecParams,
  random: SeededRandom,
): Generator<Lesson[]> {
  const total = passages.count * params.maxIter;
  let round: Lesson[] = [];
  let done = 0;
  while (done < total) {
    for (const index of random.permutation(passages.count)) {
      const rate = params.stepSize * Math.max(1 - done++ / total, LOWEST_RATE_SHARE);
      round.push({ passage: passages.get(index), rate, seed: random.bits() });
      const shardsAtWork = Math.min(shards, 2 ** Math.floor(done / PASSAGES_PER_DOUBLING));
      if (round.length < shardsAtWork && done < total) continue;
      yield round;
      round = [];
    }
  }
}

export async function train(corpus: Corpus, params: Word2VecParams, resources: Resources): Promise<WordVectors> {
  const terms = chooseTerms(corpus, params.minCount);
  const counts = Array.from(terms, (term) => corpus.counts[term]);
  const plan = planNetwork(counts, params);
  const network = new Network(plan, resources.threads);
  warnIfTooLargeToSave(4 * counts.length * params.vectorSize, 'raise minCount, or lower vectorSize', resources);
  const passages = resources.createStore();
  try {
    await writePassages(corpus, terms, new PassageWriter(passages, plan.passageLength, params.maxSentenceLength));
    if (passages.count === 0) resources.warn('no sentence has two words of the vocabulary, so the vectors are random');
    const random = new SeededRandom(params.seed);
    network.scatterWords(random);
    for (const round of roundsOf(passages, plan.shards, params, random)) await network.learn(round);
  } finally {
    network.team.close();
    passages.close();
  }
  const vectors = network.vectors();
  if (!allFinite(vectors)) throw new DataError('the vectors grew without bound in training', 'lower stepSize');
  return { vocabulary: stringsOf(take(corpus.terms, terms)), counts, vectors };
}
