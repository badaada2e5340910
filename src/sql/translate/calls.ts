// A call is looked up in the table of functions. What is not there is refused.
import { nearestName, quote } from '../../errors.ts';
import type { Invocation, Lambda, SqlFunction } from '../functions/define.ts';
import { checkedArguments } from '../functions/signatures.ts';
import { FUNCTION_NAMES, findFunction } from '../functions/table.ts';
import { problemAt, Refusal } from '../problems.ts';
import type { Call, ExpressionOf } from '../syntax/tree.ts';
import { translate } from './expressions.ts';
import { literalTitle } from './literals.ts';
import { type Over, overGroup, overWindow } from './over-rows.ts';
import { expandStar, type Scope } from './scope.ts';
import { literal, type Term, type TitledTerm } from './terms.ts';

export function requireFunction({ at, name }: Call): SqlFunction {
  const found = findFunction(name);
  if (found) return found;
  const near = nearestName(name, FUNCTION_NAMES);
  const hint = `${near ? `did you mean ${quote(near)}? ` : ''}docs/sql.md lists the functions`;
  throw problemAt(at, `the function ${quote(at.text)} is not supported`, hint);
}

/** `onTitle` is told the lambda's title, which is known only once the types of its variables are. */
function lambdaOf(
  { parameters, body, at }: ExpressionOf<'lambda'>,
  scope: Scope,
  onTitle: (title: string) => void,
): Lambda {
  const lambdaDepth = (scope.lambdaDepth ?? 0) + 1;
  return {
    arity: parameters.length,
    names: [`x${lambdaDepth}`, `y${lambdaDepth}`],
    apply(...values) {
      if (values.length !== parameters.length) {
        throw problemAt(at, `this lambda must have ${values.length} variables, not ${parameters.length}`);
      }
      const variables = new Map(scope.variables);
      for (const [position, { text }] of parameters.entries()) variables.set(text.toLowerCase(), values[position]);
      const result = translate(body, { ...scope, variables, lambdaDepth });
      onTitle(`lambdafunction(${result.title}${', namedlambdavariable()'.repeat(values.length)})`);
      return result;
    },
  };
}

interface Arguments {
  readonly terms: readonly Term[];
  readonly lambdas: readonly Lambda[];
  readonly titles: readonly string[];
}

export function translateArguments(call: Call, definition: SqlFunction, scope: Scope): Arguments {
  const given: TitledTerm[] = [];
  const lambdas: Lambda[] = [];
  const titles: string[] = [];
  for (const arg of call.args) {
    if (arg.kind === 'lambda') {
      const position = titles.push('') - 1;
      lambdas.push(lambdaOf(arg, scope, (title) => titles.splice(position, 1, title)));
      continue;
    }
    if (lambdas.length > 0) throw problemAt(arg.at, 'only a lambda can follow a lambda');
    const countsRows = arg.kind === 'star' && call.name === 'count' && !call.distinct && !arg.table;
    const first = given.length;
    if (countsRows) given.push({ ...literal(1, 'int'), title: '1' });
    else if (arg.kind !== 'star') given.push(translate(arg, scope));
    else for (const column of expandStar(arg, scope)) given.push({ ...column, title: column.name });
    for (const { title } of given.slice(first)) titles.push(title);
  }
  const terms = checkedArguments(call.name, definition.signature, given, lambdas.length);
  titles.push(...terms.slice(given.length).map(literalTitle));
  return { terms, lambdas, titles };
}

function checkClauses({ name, over, distinct, filter, ignoreNulls }: Call, definition: SqlFunction): void {
  const { kind, skipsNulls, refusesDistinct } = definition;
  if (kind === 'generator') {
    throw new Refusal(`${name} cannot be part of an expression`, 'select it by itself, or use LATERAL VIEW');
  }
  if (kind === 'window' && !over) throw new Refusal(`${name} needs a window`, 'add OVER (ORDER BY …)');
  if (kind === 'scalar' && over) throw new Refusal(`${name} takes no OVER`);
  if (kind !== 'aggregate' && (distinct || filter)) throw new Refusal(`${name} takes no DISTINCT or FILTER`);
  if (distinct && refusesDistinct) throw new Refusal(`${name} with DISTINCT is not supported`);
  if (ignoreNulls && !skipsNulls) throw new Refusal(`${name} takes no IGNORE NULLS`);
}

function rowNumberIn({ rowNumber, variables, translation }: Scope, { name }: Call): Term {
  if (!rowNumber || variables) {
    throw new Refusal(`${name} cannot stand here`, 'select it in a subquery, and use its alias');
  }
  translation.needsWholeTable = true;
  return { type: 'long', sql: rowNumber };
}

export function translateCall(call: Call, scope: Scope): TitledTerm {
  const definition = requireFunction(call);
  checkClauses(call, definition);
  const isPlainAggregate = definition.kind === 'aggregate' && !call.over;
  const inner: Scope = isPlainAggregate ? { ...scope, preferred: undefined } : scope;
  const { terms, lambdas, titles } = translateArguments(call, definition, inner);
  let over: Over | undefined;
  if (call.over) over = overWindow(call, definition, terms, scope);
  else if (isPlainAggregate) over = overGroup(call, inner);
  const invocation: Invocation = {
    ...over,
    name: call.name,
    lambdas,
    ignoreNulls: call.ignoreNulls,
    isWindow: call.over !== undefined,
    rowNumber: () => rowNumberIn(scope, call),
    ownSeed: () => scope.translation.seedOf(call),
  };
  const term = definition.translate(terms, invocation);
  const shown = call.distinct && titles.length > 0 ? titles.with(0, `DISTINCT ${titles[0]}`) : titles;
  const title = definition.title?.(shown, call.name) ?? `${call.name}(${shown.join(', ')})`;
  return { ...term, title: title + (over?.title ?? '') };
}
