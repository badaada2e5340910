// Spark's hash functions, and its encodings of numbers and bytes.
import { createHash } from 'node:crypto';
import crc from 'crc-32';
import { asBuffer } from '../../table/text.ts';
import { cast } from '../translate/casts.ts';
import type { TypedExpr } from '../translate/typed-expr.ts';
import { isNumber } from '../translate/types.ts';
import { udfCall, udfCallWithNulls } from '../translate/udf-calls.ts';
import { conv } from '../udfs/strings.ts';
import { hashOfValues, MURMUR3 } from '../udfs/value-hashes.ts';
import { XXHASH64 } from '../udfs/xxhash64.ts';
import { asUdf, inDuckDb, type SqlFunction, scalar } from './define.ts';

const typesOf = (args: readonly TypedExpr[]) => args.map(({ type }) => type);

function sha2(bytes: Uint8Array, bits: number): string | null {
  if (![0, 224, 256, 384, 512].includes(bits)) return null;
  return createHash(`sha${bits || 256}`)
    .update(bytes)
    .digest('hex');
}

function hex([value]: readonly TypedExpr[]): TypedExpr {
  const digits = (source: bigint | Uint8Array): string => {
    const text =
      typeof source === 'bigint' ? BigInt.asUintN(64, source).toString(16) : asBuffer(source).toString('hex');
    return text.toUpperCase();
  };
  return udfCall('hex', 'string', [cast(value, isNumber(value.type) ? 'long' : 'binary')], digits);
}

/** Spark writes MIME Base64, in lines of 76 characters. */
export function base64(bytes: Uint8Array): string {
  return asBuffer(bytes)
    .toString('base64')
    .replace(/.{76}(?!$)/g, '$&\r\n');
}

export const HASHES: readonly SqlFunction[] = [
  scalar('hash', 'value, value...', (args) =>
    udfCallWithNulls('hash', 'int', args, hashOfValues(MURMUR3, typesOf(args))),
  ),
  scalar('xxhash64', 'value, value...', (args) =>
    udfCallWithNulls('xxhash64', 'long', args, hashOfValues(XXHASH64, typesOf(args))),
  ),
  scalar('md5', 'binary', inDuckDb('string', 'md5($1)')),
  scalar('sha1 sha', 'binary', inDuckDb('string', 'sha1($1)')),
  scalar('sha2', 'binary, int', asUdf('string', sha2)),
  scalar(
    'crc32',
    'binary',
    asUdf('long', (bytes: Uint8Array) => BigInt(crc.buf(bytes) >>> 0)),
  ),
  scalar('hex', 'any', hex),
  scalar(
    'bin',
    'long',
    asUdf('string', (whole: bigint) => BigInt.asUintN(64, whole).toString(2)),
  ),
  scalar('conv', 'string, int, int', asUdf('string', conv)),
  scalar('base64', 'binary', asUdf('string', base64)),
];
