// The user's functions are replaced by their bodies before the statement is parsed, here and for Spark alike.
import { quote, suggest, UsageError } from '../errors.ts';
import { errorAt, SPLIT_HINT } from './errors.ts';
import { findFunction } from './functions/registry.ts';
import type { Expression } from './syntax/ast.ts';
import { isClauseWord, isName, keywordOf, TokenCursor } from './syntax/cursor.ts';
import { type Token, tokenize } from './syntax/lexer.ts';
import { parseArgument } from './syntax/parse-call.ts';
import { withoutVariables } from './syntax/variables.ts';

export type UserFunctions = ReadonlyMap<string, string>;

interface UserFunction {
  readonly parameterCount: number;
  readonly body: readonly Token[];
  /** For each token that names a parameter, the parameter's position. */
  readonly parameterUses: ReadonlyMap<Token, number>;
  /** The tokens that name the variables of the body's own lambdas. */
  readonly variables: ReadonlySet<Token>;
}

const MAX_TOKENS = 200_000;

function operandsOf(expression: Expression): readonly Expression[] {
  const isOverRows = expression.kind === 'call' && (expression.over || expression.filter);
  if (isOverRows || 'query' in expression || expression.kind === 'star') {
    throw errorAt(expression.at, 'a function works on its parameters alone: no *, subquery, FILTER or OVER');
  }
  if (expression.kind === 'cast') return [expression.operand];
  return 'args' in expression ? expression.args : [];
}

function defineFunction(name: string, text: string): UserFunction {
  const path = ['functions', name];
  const builtIn = findFunction(name.toLowerCase());
  const isTaken = (builtIn && !builtIn.canBeRedefined) || isClauseWord(name) || /^(try_)?cast$/i.test(name);
  if (isTaken || !/^[a-z_]\w*$/i.test(name)) {
    const hint = 'use letters, digits and _, and a name that SQL does not have already';
    throw new UsageError(`${quote(name)} cannot be the name of a function`, hint, path);
  }
  const tokens = tokenize(withoutVariables({ text, path }));
  const cursor = new TokenCursor(tokens);
  const lambda = parseArgument(cursor);
  if (lambda.kind !== 'lambda') throw errorAt(tokens[0], 'this is no function', 'write it as (a, b) -> a / b');
  if (cursor.peek().kind !== 'end') throw cursor.unexpected('the end of the function');
  const parameters = lambda.parameters.map((token) => token.text.toLowerCase());
  if (new Set(parameters).size < parameters.length) throw errorAt(tokens[0], 'two parameters have the same name');

  const parameterUses = new Map<Token, number>();
  const variables = new Set<Token>();
  const pending: [Expression, string[]][] = [[lambda.body, []]];
  for (const [expression, bound] of pending) {
    if (expression.kind === 'lambda') {
      for (const token of expression.parameters) variables.add(token);
      pending.push([expression.body, [...bound, ...expression.parameters.map((token) => token.text.toLowerCase())]]);
    } else if (expression.kind === 'name') {
      const used = expression.parts[0].toLowerCase();
      if (bound.includes(used)) variables.add(expression.at);
      else if (parameters.includes(used)) parameterUses.set(expression.at, parameters.indexOf(used));
      else throw errorAt(expression.at, `there is no parameter ${quote(used)}`, suggest(used, parameters));
    } else {
      for (const operand of operandsOf(expression)) pending.push([operand, bound]);
    }
  }
  const body = tokens.slice(tokens.findIndex((token) => keywordOf(token) === '->') + 1, -1);
  return { parameterCount: parameters.length, body, parameterUses, variables };
}

/** The arguments of the call whose name is at `start`, and the position of its closing parenthesis. */
function splitArguments(tokens: readonly Token[], start: number): { args: Token[][]; end: number } {
  const args: Token[][] = [[]];
  let depth = 0;
  for (let end = start + 2; end < tokens.length; end++) {
    const symbol = keywordOf(tokens[end]);
    if (symbol === ')' && depth === 0) return { args: end === start + 2 ? [] : args, end };
    if (symbol === '(') depth++;
    if (symbol === ')') depth--;
    if (symbol === ',' && depth === 0) args.push([]);
    else args[args.length - 1].push(tokens[end]);
  }
  throw errorAt(tokens[start + 1], 'this parenthesis is never closed');
}

function inParentheses(at: Token, tokens: readonly Token[]): Token[] {
  const open: Token = { ...at, kind: 'symbol', text: '(', raw: '(' };
  const close: Token = { ...open, text: ')', raw: ')', followsSpace: false };
  const inside = tokens.map((token, index) => (index === 0 ? { ...token, followsSpace: false } : token));
  return [open, ...inside, close];
}

class Inliner {
  private readonly functions = new Map<string, UserFunction>();
  private calls = 0;
  private tokensMade = 0;

  constructor(definitions: UserFunctions) {
    for (const [name, text] of definitions) {
      if (this.functions.has(name.toLowerCase())) {
        throw new UsageError(`the function ${quote(name)} is defined twice`, undefined, ['functions', name]);
      }
      this.functions.set(name.toLowerCase(), defineFunction(name, text));
    }
  }

  /** `callers` are the functions whose bodies these tokens come from. */
  inline(tokens: readonly Token[], callers: readonly UserFunction[]): Token[] {
    const pieces: Token[][] = [];
    for (let position = 0; position < tokens.length; position++) {
      const at = tokens[position];
      const isCall = isName(at) && position + 1 < tokens.length && keywordOf(tokens[position + 1]) === '(';
      const called = isCall && this.functions.get(at.text.toLowerCase());
      if (called) {
        const { args, end } = splitArguments(tokens, position);
        pieces.push(this.inlineCall(at, called, args, callers));
        position = end;
      } else {
        pieces.push([at]);
      }
    }
    return pieces.flat();
  }

  private inlineCall(at: Token, called: UserFunction, args: Token[][], callers: readonly UserFunction[]): Token[] {
    if (callers.includes(called)) throw errorAt(at, `the function ${quote(at.text)} calls itself`);
    if (args.length !== called.parameterCount) {
      throw errorAt(at, `${at.text} takes ${called.parameterCount} arguments, not ${args.length}`);
    }
    this.chargeBudget(at, args.flat().length);
    const inlinedArgs = args.map((tokens) => this.inline(tokens, callers));
    // The body's variables get new names, so that they hide no column of an argument.
    const suffix = `__${++this.calls}`;
    const body = called.body.flatMap((token) => {
      const parameter = called.parameterUses.get(token);
      this.chargeBudget(at, parameter === undefined ? 1 : inlinedArgs[parameter].length);
      if (parameter !== undefined) return inParentheses(token, inlinedArgs[parameter]);
      if (!called.variables.has(token)) return token;
      const text = token.text + suffix;
      return { ...token, text, raw: `\`${text.replaceAll('`', '``')}\`` };
    });
    return inParentheses(at, this.inline(body, [...callers, called]));
  }

  private chargeBudget(at: Token, tokens: number): void {
    this.tokensMade += tokens;
    if (this.tokensMade > MAX_TOKENS) {
      throw errorAt(at, 'the functions make the statement too long', SPLIT_HINT);
    }
  }
}

export function inlinedTokens(statement: string, functions: UserFunctions = new Map()): Token[] {
  return new Inliner(functions).inline(tokenize(withoutVariables({ text: statement, path: ['statement'] })), []);
}

/** The statement as plain Spark SQL, with each call of a user's function replaced by the function's body. */
export function inlineFunctions(statement: string, functions: UserFunctions = new Map()): string {
  if (functions.size === 0) return statement;
  const spellings = inlinedTokens(statement, functions).map((token) => (token.followsSpace ? ' ' : '') + token.raw);
  return spellings.join('').trim();
}
