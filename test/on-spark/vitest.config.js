import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/on-spark/*.test.ts'],
    globalSetup: 'test/on-spark/cluster.ts',
    // There is one cluster, and each job takes all of it.
    fileParallelism: false,
    testTimeout: 900_000,
    hookTimeout: 900_000,
  },
});
