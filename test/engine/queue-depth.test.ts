import { expect, test } from 'vitest';
import { QueueDepth } from '../../src/engine/queue-depth.ts';

function afterShortTasks(bytes) {
  const depth = new QueueDepth();
  for (let task = 0; task < 50; task++) {
    depth.taskSent(bytes, task === 0);
    depth.taskDone(0.3);
  }
  return depth;
}

test('the queue is deep only while tasks are small and short', () => {
  expect(
    [new QueueDepth(), afterShortTasks(2 ** 21), afterShortTasks(1000)].map((each) => each.tasksPerWorker),
  ).toEqual([3, 3, 24]);
  const changes = [
    (depth) => depth.taskDone(50),
    (depth) => depth.taskSent(2 ** 21, false),
    (depth) => depth.taskSent(1000, true),
  ];
  for (const change of changes) {
    const depth = afterShortTasks(1000);
    change(depth);
    expect(depth.tasksPerWorker).toBe(3);
  }
});

test('the queue has room for the tasks that go to one worker together', () => {
  const depth = new QueueDepth();
  depth.taskSent(2 ** 23, true, 4);
  expect(depth.tasksPerWorker).toBe(6);
});
