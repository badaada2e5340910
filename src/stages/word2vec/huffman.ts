// The Huffman tree that hierarchical softmax predicts paths in.

/**
 * `counts` are in descending order. The words are the first nodes, the inner nodes follow, and the root is last.
 * Returns, for each node, twice its parent plus the branch that leads to it; 0 for the root.
 */
export function huffmanParents(counts: readonly number[]): Uint32Array {
  const words = counts.length;
  const weights = new Float64Array(2 * words - 1);
  const parents = new Uint32Array(weights.length);
  weights.set(counts);
  // Inner nodes are made in order of weight, so the lightest node is at the head of one of two queues.
  let nextWord = words - 1;
  let nextInner = words;
  for (let parent = words; parent < weights.length; parent++) {
    for (let branch = 0; branch < 2; branch++) {
      const takesWord = nextWord >= 0 && (nextInner === parent || weights[nextWord] < weights[nextInner]);
      const child = takesWord ? nextWord-- : nextInner++;
      weights[parent] += weights[child];
      parents[child] = 2 * parent + branch;
    }
  }
  return parents;
}

/** An upper bound on the nodes, leaves included, on the paths from the root to this many words. */
export function maxNodesVisited(parents: Uint32Array, words: number): number {
  const depths = new Uint8Array(parents.length);
  const nodesAtDepth = new Float64Array(256);
  for (let node = parents.length - 1; node >= 0; node--) {
    if (parents[node] !== 0) depths[node] = depths[parents[node] >>> 1] + 1;
    nodesAtDepth[depths[node]]++;
  }
  return nodesAtDepth.reduce((sum, nodes) => sum + Math.min(nodes, words), 0);
}
