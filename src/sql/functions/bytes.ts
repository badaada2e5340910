// Some functions of strings also have a form for binary values, which counts bytes and not characters.
import { asBuffer } from '../../table/text.ts';
import type { Value } from '../../table/values.ts';
import { cast } from '../translate/casts.ts';
import type { TypedExpr } from '../translate/typed-expr.ts';
import { type UdfBody, udfCall } from '../translate/udf-calls.ts';
import type { Translate } from './define.ts';

/** Spark takes the binary form only if no argument is a string. */
export function areBytes(args: readonly TypedExpr[]): boolean {
  return !args.some(({ type }) => type === 'string');
}

export function asStrings(args: readonly TypedExpr[]): TypedExpr[] {
  return args.map((arg) => (arg.type === 'binary' ? cast(arg, 'string') : arg));
}

/** Latin-1 has a character for each byte, so a function of strings serves for bytes too. */
function onLatin1(compute: UdfBody): UdfBody {
  return (...values: Value[]) => {
    const texts = values.map((value) => (value instanceof Uint8Array ? asBuffer(value).toString('latin1') : value));
    const result = compute(...(texts as never[]));
    return typeof result === 'string' ? Buffer.from(result, 'latin1') : result;
  };
}

/** Chooses the string or the binary form. `ofBytes` gets the bytes as Latin-1 strings, and returns a `type`. */
export function stringsOrBytes(ofStrings: Translate, type: 'binary' | 'boolean', ofBytes: UdfBody): Translate {
  return (args, context) => {
    if (areBytes(args)) return udfCall(context.name, type, args, onLatin1(ofBytes));
    return ofStrings(asStrings(args), context);
  };
}
