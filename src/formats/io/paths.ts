// Paths that name no local file. This module does not import `node:fs`, so code that only parses a spec can use it.

/** Standard input as an input path, and standard output as an output path. */
export const STANDARD_STREAM = '-';

/** Such as `hdfs://…` or `s3a://…`, which only Spark can read. */
export function isUrl(path: string): boolean {
  return /^([a-z][a-z\d+.-]+:\/\/|(file|hdfs|dbfs):\/)/i.test(path);
}
