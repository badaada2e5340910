// Splits a statement into tokens, by Spark's rules for quotes, escapes and comments.
import { quote } from '../../errors.ts';
import { errorAt, type SourcePosition, SPLIT_HINT, type SqlSource } from '../errors.ts';

export interface Token extends SourcePosition {
  readonly kind: 'word' | 'backticked' | 'string' | 'number' | 'symbol' | 'end';
  /** Without quotes and escapes. */
  readonly text: string;
  readonly raw: string;
  readonly followsSpace: boolean;
}

const PATTERNS: readonly [Token['kind'], RegExp][] = [
  ['string', /[rR](?:'[^']*'|"[^"]*")|'(?:[^'\\]|\\.|'')*'|"(?:[^"\\]|\\.|"")*"/sy],
  ['number', /(?:\d+[LSY]|(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d+)?(?:BD|D|F)?)(?![\p{L}\d_])/iuy],
  ['word', /[\p{L}\d_]+/uy],
  ['backticked', /`(?:[^`]|``)*`/y],
  ['symbol', /<=>|<>|!=|==|<=|>=|->|::|\|\||\|>|[-+*/%=<>()[\],.;&|^~!:]/y],
];

const ESCAPED: Readonly<Record<string, string>> = {
  0: '\0',
  b: '\b',
  n: '\n',
  r: '\r',
  t: '\t',
  Z: '\x1a',
  // These two keep their backslash, for LIKE.
  '%': '\\%',
  _: '\\_',
};

function unescaped(code: string): string {
  if (code.length === 1) return ESCAPED[code] ?? code;
  const isHexadecimal = code[0] === 'u' || code[0] === 'U';
  const point = isHexadecimal ? Number.parseInt(code.slice(1), 16) : Number.parseInt(code, 8);
  return point > 0x10ffff ? '\ufffd' : String.fromCodePoint(point);
}

function stringValue(spelling: string): string {
  const mark = spelling[0];
  if (mark === 'r' || mark === 'R') return spelling.slice(2, -1);
  return spelling.slice(1, -1).replace(/\\(u[\da-fA-F]{4}|U[\da-fA-F]{8}|[01][0-7]{2}|.)|''|""/gs, (whole, code) => {
    if (code !== undefined) return unescaped(code);
    return whole[0] === mark ? mark : whole;
  });
}

function textOf(kind: Token['kind'], spelling: string): string {
  if (kind === 'string') return stringValue(spelling);
  return kind === 'backticked' ? spelling.slice(1, -1).replaceAll('``', '`') : spelling;
}

/** Comments nest. */
function endOfComment(source: SqlSource, start: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start;
  let depth = 0;
  for (let mark = marks.exec(source.text); mark; mark = marks.exec(source.text)) {
    depth += mark[0] === '/*' ? 1 : -1;
    if (depth === 0) return marks.lastIndex;
  }
  throw errorAt({ source, offset: start }, 'this comment never ends', 'close it with */');
}

function skipWhitespace(source: SqlSource, start: number): number {
  const blank = /\s+|--[^\r\n]*/y;
  let offset = start;
  for (;;) {
    blank.lastIndex = offset;
    if (blank.test(source.text)) offset = blank.lastIndex;
    else if (source.text.startsWith('/*', offset)) offset = endOfComment(source, offset);
    else return offset;
  }
}

function readToken(source: SqlSource, offset: number, followsSpace: boolean): Token {
  if (offset === source.text.length) return { kind: 'end', text: '', raw: '', followsSpace, source, offset };
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = offset;
    const raw = pattern.exec(source.text)?.[0];
    if (raw) return { kind, text: textOf(kind, raw), raw, followsSpace, source, offset };
  }
  const character = source.text[offset];
  if ('\'"`'.includes(character)) {
    throw errorAt({ source, offset }, 'this quotation never ends', `close it with ${character}`);
  }
  throw errorAt({ source, offset }, `${quote(character)} has no meaning here`, 'put such a name in `backticks`');
}

const MAX_TEXT_LENGTH = 2 ** 20;

/** The last token is always of the kind `end`. */
export function tokenize(source: SqlSource): Token[] {
  if (source.text.length > MAX_TEXT_LENGTH) {
    throw errorAt({ source, offset: MAX_TEXT_LENGTH }, 'the text is too long', SPLIT_HINT);
  }
  const tokens: Token[] = [];
  let end = 0;
  do {
    const start = skipWhitespace(source, end);
    const token = readToken(source, start, start > end);
    tokens.push(token);
    end = start + token.raw.length;
  } while (tokens[tokens.length - 1].kind !== 'end');
  return tokens;
}
