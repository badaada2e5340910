// A concurrent map over an async iterable that keeps the input's order.

type Settled<T> = { readonly value: T } | { readonly error: unknown };

/** Never rejects, so it can wait in a queue without being reported as unhandled. */
function settle<T>(promise: Promise<T>): Promise<Settled<T>> {
  return promise.then(
    (value) => ({ value }),
    (error) => ({ error }),
  );
}

/**
 * Works on several items at once, and gives the results, or the first error, in the order of the items.
 * A result is given as soon as it is due, even while the next item is awaited.
 */
export async function* mapInOrder<Item, Result>(
  items: AsyncIterable<Item>,
  capacity: () => number,
  work: (item: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  const iterator = items[Symbol.asyncIterator]();
  const pending: Promise<Settled<Result>>[] = [];
  let upcoming: Promise<Settled<IteratorResult<Item>>> | undefined;
  let hasEnded = false;
  while (!hasEnded || pending.length > 0) {
    if (!hasEnded && pending.length < capacity()) {
      upcoming ??= settle(iterator.next());
      const due = pending.slice(0, 1).map((first) => first.then(() => undefined));
      const next = await Promise.race([upcoming, ...due]);
      if (next) {
        upcoming = undefined;
        hasEnded = 'error' in next || next.value.done === true;
        if ('error' in next) pending.push(Promise.resolve(next));
        else if (!next.value.done) pending.push(settle(work(next.value.value)));
        continue;
      }
    }
    const result = await (pending.shift() as Promise<Settled<Result>>);
    if ('error' in result) throw result.error;
    yield result.value;
  }
}
