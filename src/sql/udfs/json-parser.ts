// Parses JSON as Spark does, which JSON.parse cannot: single quotes are allowed, a number keeps its digits, a key may
// repeat, and text after the value is ignored.
import { javaDoubleText } from '../../table/labels.ts';

export type JsonNode =
  | { readonly kind: 'null' | 'boolean' | 'integer' | 'float' | 'string'; readonly text: string }
  | { readonly kind: 'array'; readonly items: JsonNode[] }
  | { readonly kind: 'object'; readonly keys: string[]; readonly items: JsonNode[] };

export interface JsonDialect {
  /** A line break or a tab may stand in a string as it is. */
  readonly allowsControls: boolean;
  /** NaN and Infinity may stand without quotes. */
  readonly allowsNonFinite: boolean;
}

/** Spark's own limits, past which it takes the text for malformed. */
const MAX_DEPTH = 1000;
const MAX_NUMBER_LENGTH = 1000;

const NUMBER = /-?(?:0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?(?![\d.eE])/y;
const WORD = /(?:true|false|null)(?![\p{L}\d_])/uy;
const NON_FINITE = /(?:NaN|[+-]?Infinity|[+-]INF)(?![\p{L}\d_])/uy;
const ESCAPES = new Map(Object.entries({ b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' }));
const [BACKSLASH, SPACE] = [92, 32];

/** Each method gives undefined for malformed text. */
class JsonParser {
  private at = 0;

  constructor(
    private readonly text: string,
    private readonly dialect: JsonDialect,
  ) {}

  value(depth: number): JsonNode | undefined {
    const first = this.peek();
    if (first === '{' || first === '[') return depth < MAX_DEPTH ? this.container(first === '{', depth) : undefined;
    if (first === '"' || first === "'") {
      const text = this.string();
      return text === undefined ? undefined : { kind: 'string', text };
    }
    const number = this.match(NUMBER);
    if (number) {
      // A number that is the whole value must be followed by a space or by nothing.
      const isCut = depth === 0 && /[^ \t\r\n]/.test(this.text.charAt(this.at));
      if (isCut || number[0].length > MAX_NUMBER_LENGTH) return undefined;
      return { kind: number[1] || number[2] ? 'float' : 'integer', text: number[0] };
    }
    const word = this.match(WORD)?.[0];
    if (word) return { kind: word === 'null' ? 'null' : 'boolean', text: word };
    const special = this.dialect.allowsNonFinite && this.match(NON_FINITE);
    return special ? { kind: 'float', text: special[0].replace('INF', 'Infinity') } : undefined;
  }

  private peek(): string {
    for (; this.at < this.text.length; this.at++) {
      const character = this.text[this.at];
      if (character !== ' ' && character !== '\n' && character !== '\t' && character !== '\r') return character;
    }
    return '';
  }

  private accept(character: string): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  private match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text);
    if (found) this.at = pattern.lastIndex;
    return found;
  }

  private container(isObject: boolean, depth: number): JsonNode | undefined {
    const close = isObject ? '}' : ']';
    const keys: string[] = [];
    const items: JsonNode[] = [];
    this.at++;
    while (!this.accept(close)) {
      if (items.length > 0 && !this.accept(',')) return undefined;
      if (isObject) {
        const key = this.string();
        if (key === undefined || !this.accept(':')) return undefined;
        keys.push(key);
      }
      const item = this.value(depth + 1);
      if (!item) return undefined;
      items.push(item);
    }
    return isObject ? { kind: 'object', keys, items } : { kind: 'array', items };
  }

  private string(): string | undefined {
    const mark = this.peek();
    if (mark !== '"' && mark !== "'") return undefined;
    const { text } = this;
    const markCode = mark.charCodeAt(0);
    let result = '';
    let start = ++this.at;
    while (this.at < text.length) {
      const code = text.charCodeAt(this.at++);
      if (code === markCode) return result + text.slice(start, this.at - 1);
      if (code < SPACE && !this.dialect.allowsControls) return undefined;
      if (code !== BACKSLASH) continue;
      result += text.slice(start, this.at - 1);
      const escaped = this.escape();
      if (escaped === undefined) return undefined;
      result += escaped;
      start = this.at;
    }
    return undefined;
  }

  private escape(): string | undefined {
    const letter = this.text[this.at++];
    if (letter !== 'u') return '"\'\\/'.includes(letter) ? letter : ESCAPES.get(letter);
    const digits = this.match(/[\da-fA-F]{4}/y);
    return digits ? String.fromCharCode(Number.parseInt(digits[0], 16)) : undefined;
  }
}

/** Undefined if the text does not start with a whole value. */
export function parseJson(text: string, dialect: JsonDialect): JsonNode | undefined {
  return new JsonParser(text, dialect).value(0);
}

/** Spark writes the digits of an escape in capitals. */
export function quotedJson(text: string): string {
  return JSON.stringify(text).replace(/\\(?:u(\w{4})|.)/g, (whole, code) =>
    code ? `\\u${code.toUpperCase()}` : whole,
  );
}

/** Without spaces, and with a fraction as Java prints the nearest double. */
export function jsonTextOf(node: JsonNode): string {
  switch (node.kind) {
    case 'array':
      return `[${node.items.map(jsonTextOf).join(',')}]`;
    case 'object':
      return `{${node.items.map((item, at) => `${quotedJson(node.keys[at])}:${jsonTextOf(item)}`).join(',')}}`;
    case 'string':
      return quotedJson(node.text);
    case 'float': {
      const value = Number(node.text);
      return Number.isFinite(value) ? javaDoubleText(value) : `"${value}"`;
    }
    default:
      return node.text === '-0' ? '0' : node.text;
  }
}

/** A string as it is, and any other value as JSON. */
export function plainTextOf(node: JsonNode): string {
  return node.kind === 'string' ? node.text : jsonTextOf(node);
}
