// The parser's position in the tokens, with lookahead, a nesting limit and syntax errors.
import { quote, type UsageError } from '../../errors.ts';
import { errorAt, SPLIT_HINT } from '../errors.ts';
import type { Token } from './lexer.ts';

const MAX_NESTING = 200;

/** Words that start a clause or go on with an expression, and so are no alias unless AS comes first. */
const CLAUSE_WORDS = new Set(
  `AND ANTI AS BETWEEN CASE CLUSTER COLLATE CROSS DISTRIBUTE ELSE EXCEPT FROM FULL GROUP HAVING IN INNER INTERSECT INTO
  IS JOIN LATERAL LEFT LIKE LIMIT MINUS NATURAL NOT OFFSET ON OR ORDER OVER PIVOT QUALIFY RIGHT SELECT SEMI SORT
  TABLESAMPLE THEN UNION UNPIVOT USING WHEN WHERE WINDOW WITH WITHIN`.split(/\s+/),
);

export function isClauseWord(word: string): boolean {
  return CLAUSE_WORDS.has(word.toUpperCase());
}

/** Keywords of Spark that featmill does not support. An error names them. */
const UNSUPPORTED_WORDS = new Set('CLUSTER COLLATE DISTRIBUTE LATERAL RECURSIVE SORT WITHIN'.split(' '));

export function isName(token: Token): boolean {
  return token.kind === 'word' || token.kind === 'backticked';
}

/** A keyword in capitals, or a symbol. Any other token gives the empty string. */
export function keywordOf(token: Token): string {
  return token.kind === 'word' || token.kind === 'symbol' ? token.text.toUpperCase() : '';
}

/** A position in a list of tokens. */
export class TokenCursor {
  private position = 0;
  private depth = 0;

  constructor(private readonly tokens: readonly Token[]) {}

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.position + ahead, this.tokens.length - 1)];
  }

  next(): Token {
    const token = this.peek();
    this.position++;
    return token;
  }

  /** Whether these keywords or symbols come next. */
  lookingAt(...words: string[]): boolean {
    return words.every((word, ahead) => keywordOf(this.peek(ahead)) === word);
  }

  accept(...words: string[]): boolean {
    const found = this.lookingAt(...words);
    if (found) this.position += words.length;
    return found;
  }

  acceptOneOf<const Word extends string>(...words: Word[]): Word | undefined {
    return words.find((word) => this.accept(word));
  }

  expect(...words: string[]): void {
    for (const word of words) {
      if (!this.accept(word)) throw this.unexpected(/\w/.test(word) ? word : quote(word));
    }
  }

  name(): Token {
    if (!isName(this.peek())) throw this.unexpected('a name');
    return this.next();
  }

  lookingAtAlias(): boolean {
    return isName(this.peek()) && !isClauseWord(keywordOf(this.peek()));
  }

  commaSeparated<T>(parseItem: () => T): T[] {
    const items = [parseItem()];
    while (this.accept(',')) items.push(parseItem());
    return items;
  }

  parenthesized<T>(parse: () => T): T {
    this.expect('(');
    const inside = this.nested(parse);
    this.expect(')');
    return inside;
  }

  namesInParentheses(): string[] {
    return this.parenthesized(() => this.commaSeparated(() => this.name().text));
  }

  nested<T>(parse: () => T): T {
    if (++this.depth > MAX_NESTING) {
      throw errorAt(this.peek(), 'the statement is nested too deeply', SPLIT_HINT);
    }
    const result = parse();
    this.depth--;
    return result;
  }

  unsupported(what: string): UsageError {
    return errorAt(this.peek(), `${what} is not supported`, 'docs/sql.md lists what is');
  }

  unexpected(wanted: string, hint?: string): UsageError {
    const token = this.peek();
    if (UNSUPPORTED_WORDS.has(keywordOf(token))) return this.unsupported(keywordOf(token));
    const found = token.kind === 'end' ? 'the end' : quote(token.raw);
    return errorAt(token, `expected ${wanted}, but found ${found}`, hint);
  }
}
