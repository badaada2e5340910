// Splits the corpus into minibatches: sentences of word numbers, each followed by END. A shard trains on one between
// merges.
import type { BlockStore } from '../../runtime/resources.ts';
import { bytesOf, END } from './corpus.ts';

export class MinibatchWriter {
  private readonly minibatch: Int32Array;
  private used = 0;
  private sentenceStart = 0;

  /** A minibatch holds up to `capacity` numbers. It ends between sentences, unless one sentence is longer than that. */
  constructor(
    private readonly store: BlockStore,
    capacity: number,
    private readonly maxSentenceLength: number,
  ) {
    this.minibatch = new Int32Array(capacity);
  }

  /** `wordOfTerm` is negative for a rare term. As in Spark, those are dropped before a row is cut into sentences. */
  addRows(terms: Int32Array, wordOfTerm: Int32Array): void {
    for (let at = 0; at < terms.length; at++) {
      if (terms[at] === END) this.endSentence();
      else if (wordOfTerm[terms[at]] >= 0) this.addWord(wordOfTerm[terms[at]]);
    }
  }

  /** Stores the sentences that are complete. */
  flush(): void {
    if (this.sentenceStart === 0) return;
    this.store.add(bytesOf(this.minibatch.slice(0, this.sentenceStart)));
    this.minibatch.copyWithin(0, this.sentenceStart, this.used);
    this.used -= this.sentenceStart;
    this.sentenceStart = 0;
  }

  private addWord(word: number): void {
    if (this.used >= this.minibatch.length - 1) {
      if (this.sentenceStart === 0) this.endSentence();
      this.flush();
    }
    this.minibatch[this.used++] = word;
    if (this.used - this.sentenceStart === this.maxSentenceLength) this.endSentence();
  }

  private endSentence(): void {
    const hasContext = this.used - this.sentenceStart > 1;
    if (hasContext) this.minibatch[this.used++] = END;
    else this.used = this.sentenceStart;
    this.sentenceStart = this.used;
  }
}
