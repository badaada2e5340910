import { expect, test, vi } from 'vitest';
import { TaskQueue } from '../../src/engine/task-queue.ts';

const queued = (name, position) => ({ name, task: { chunk: { siblings: { position } } }, reject: vi.fn() });

test("a row group's chunks go to the thread that took the first, and others pass over them", () => {
  const queue = new TaskQueue();
  const [one, other] = [{}, {}];
  for (const each of [queued('a0', 0), queued('a1', 1), queued('b0', 0)]) queue.add(each);
  expect(queue.take(one).name).toBe('a0');
  expect(queue.take(other).name).toBe('b0');
  expect(queue.hasTaskFor(other)).toBe(false);
  queue.add(queued('b1', 1));
  expect([queue.take(one).name, queue.take(one), queue.take(other).name]).toEqual(['a1', undefined, 'b1']);
});

test('tasks that are dropped are rejected', () => {
  const queue = new TaskQueue();
  const task = queued('a0', 0);
  queue.add(task);
  queue.rejectAll('no longer needed');
  expect(task.reject).toHaveBeenCalledOnce();
  expect(queue.hasTaskFor({})).toBe(false);
});
