// Explains failures that come from the machine or the installation, such as no memory or a missing native binary.
import { DataError } from '../errors.ts';
import { addressSpaceLimit } from '../runtime/system-limits.ts';

const OUT_OF_MEMORY =
  /allocation failed|Invalid (typed )?array length|Invalid string length|Maximum memory|(could not|cannot|unable to) (allocate|grow)|out of memory|bad_alloc|failed to map segment/i;
const NO_THREAD = /EAGAIN|Resource temporarily unavailable/;
const MISSING_FILE =
  /^Cannot find (?:module|package) '([^']+)'|^ENOENT.* '(.*[/\\]dist[/\\](?:kernels|chunks)[/\\].*)'/;
const MIXED_BUILDS = /is from another build of featmill$/;
const BAD_BINARY = /\.node\b|cannot open shared object|native binding|Library not loaded/i;

function memoryFailure(message: string, addressBytes: number): DataError {
  if (!Number.isFinite(addressBytes)) {
    return new DataError(`there is not enough memory: ${message}`, 'try fewer --threads, or narrower vectors');
  }
  const hint = process.allowedNodeEnvironmentFlags.has('--disable-wasm-trap-handler')
    ? 'raise ulimit -v, or try --threads 1'
    : 'use Node 20.15, 22.2 or later, which need far less of it, or lift the limit with ulimit -v unlimited';
  const limit = `${Math.round(addressBytes / 2 ** 20)} MB`;
  return new DataError(`the address space, which ulimit -v limits to ${limit}, is too small: ${message}`, hint);
}

/** Recognises a failure by its message, as an error loses its class and code on its way from a worker thread. */
export function systemFailure(fullMessage: string): DataError | undefined {
  const [message] = fullMessage.split('\n');
  const addressBytes = addressSpaceLimit();
  if (OUT_OF_MEMORY.test(message) || (Number.isFinite(addressBytes) && NO_THREAD.test(message))) {
    return memoryFailure(message, addressBytes);
  }
  const missing = MISSING_FILE.exec(message);
  const platform = `${process.platform}-${process.arch}`;
  const reinstall = `install featmill again on this machine (${platform}), without --omit=optional`;
  if (message.includes('duckdb') && (missing || BAD_BINARY.test(message))) {
    return new DataError(`SQL needs DuckDB's native binary, which cannot be loaded: ${message}`, reinstall);
  }
  if (missing) return new DataError(`the installation lacks ${missing[1] ?? missing[2]}`, reinstall);
  if (MIXED_BUILDS.test(message))
    return new DataError(message, `if it was just updated, run it again; or ${reinstall}`);
  if (BAD_BINARY.test(message)) return new DataError(`a native binary cannot be loaded: ${message}`, reinstall);
  return undefined;
}
