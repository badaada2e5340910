// Translates a function call: looks it up in the registry, checks its arguments and clauses, and names its column.
import { nearestName, quote } from '../../errors.ts';
import { AnalysisError, errorAt } from '../errors.ts';
import type { CallContext, Lambda, SqlFunction } from '../functions/define.ts';
import { FUNCTION_NAMES, findFunction } from '../functions/registry.ts';
import { checkedArguments } from '../functions/signatures.ts';
import type { Call, Expression, ExpressionOf } from '../syntax/ast.ts';
import { type AggregateInput, overGroup, overWindow } from './aggregate-calls.ts';
import { translate } from './expressions.ts';
import { literalDisplayName } from './literals.ts';
import { wholeParsedColumn } from './nested.ts';
import { expandStar, type Scope } from './scope.ts';
import { literal, type NamedExpr, type TypedExpr } from './typed-expr.ts';

const VARIABLE_NAME = 'namedlambdavariable()';

export function requireFunction({ at, name }: Call): SqlFunction {
  const found = findFunction(name);
  if (found) return found;
  const near = nearestName(name, FUNCTION_NAMES);
  const hint = `${near ? `did you mean ${quote(near)}? ` : ''}docs/sql.md lists the functions`;
  throw errorAt(at, `the function ${quote(at.text)} is not supported`, hint);
}

/** `onDisplayName` receives the lambda's display name, which is known only once the types of its variables are. */
function lambdaOf(
  { parameters, body, at }: ExpressionOf<'lambda'>,
  scope: Scope,
  onDisplayName: (displayName: string) => void,
): Lambda {
  const lambdaDepth = (scope.lambdaDepth ?? 0) + 1;
  return {
    arity: parameters.length,
    names: [`x${lambdaDepth}`, `y${lambdaDepth}`],
    apply(...values) {
      if (values.length !== parameters.length) {
        throw errorAt(at, `this lambda must have ${values.length} variables, not ${parameters.length}`);
      }
      const variables = new Map(scope.variables);
      for (const [position, { text }] of parameters.entries()) variables.set(text.toLowerCase(), values[position]);
      const result = translate(body, { ...scope, variables, lambdaDepth });
      onDisplayName(`lambdafunction(${result.displayName}${', namedlambdavariable()'.repeat(values.length)})`);
      return result;
    },
  };
}

interface Arguments {
  readonly exprs: readonly TypedExpr[];
  readonly lambdas: readonly Lambda[];
  readonly displayNames: readonly string[];
  readonly argumentNames: readonly (string | undefined)[];
}

/** The name that an argument gives to a field of a struct, if it has one. */
function fieldNameOf(arg: Expression, displayName: string): string | undefined {
  if (arg.kind === 'name') return displayName === VARIABLE_NAME ? arg.parts.at(-1) : displayName;
  const name = arg.kind === 'operator' && arg.name === '.' ? arg.args[1] : undefined;
  return name?.kind === 'constant' ? String(name.value) : undefined;
}

function starArguments(star: ExpressionOf<'star'>, scope: Scope): NamedExpr[] {
  return expandStar(star, scope).map((column) => {
    return { ...wholeParsedColumn(column, scope.translation), displayName: column.name };
  });
}

function translateArguments(call: Call, definition: SqlFunction, scope: Scope): Arguments {
  const given: NamedExpr[] = [];
  const lambdas: Lambda[] = [];
  const displayNames: string[] = [];
  const argumentNames: (string | undefined)[] = [];
  for (const arg of call.args) {
    if (arg.kind === 'lambda') {
      const position = displayNames.push('') - 1;
      lambdas.push(lambdaOf(arg, scope, (displayName) => displayNames.splice(position, 1, displayName)));
      continue;
    }
    if (lambdas.length > 0) throw errorAt(arg.at, 'only a lambda can follow a lambda');
    const countsRows = arg.kind === 'star' && call.name === 'count' && !call.distinct && !arg.table;
    const first = given.length;
    if (countsRows) given.push({ ...literal(1, 'int'), displayName: '1' });
    else if (arg.kind !== 'star') given.push(translate(arg, scope));
    else given.push(...starArguments(arg, scope));
    for (const { displayName } of given.slice(first)) {
      displayNames.push(displayName);
      argumentNames.push(arg.kind === 'star' ? displayName : fieldNameOf(arg, displayName));
    }
  }
  const exprs = checkedArguments(call.name, definition.signature, given, lambdas.length);
  displayNames.push(...exprs.slice(given.length).map(literalDisplayName));
  return { exprs, lambdas, displayNames, argumentNames };
}

function checkClauses({ name, over, distinct, filter, ignoreNulls }: Call, definition: SqlFunction): void {
  const { kind, skipsNulls, refusesDistinct } = definition;
  if (kind === 'generator') {
    throw new AnalysisError(`${name} cannot be part of an expression`, 'select it by itself, or use LATERAL VIEW');
  }
  if (kind === 'window' && !over) throw new AnalysisError(`${name} needs a window`, 'add OVER (ORDER BY …)');
  if (kind === 'scalar' && over) throw new AnalysisError(`${name} takes no OVER`);
  if (kind !== 'aggregate' && (distinct || filter)) throw new AnalysisError(`${name} takes no DISTINCT or FILTER`);
  if (distinct && refusesDistinct) throw new AnalysisError(`${name} with DISTINCT is not supported`);
  if (ignoreNulls && !skipsNulls) throw new AnalysisError(`${name} takes no IGNORE NULLS`);
}

function rowNumberIn({ rowNumber, variables, translation }: Scope, { name }: Call): TypedExpr {
  if (!rowNumber || variables) {
    throw new AnalysisError(`${name} cannot stand here`, 'select it in a subquery, and use its alias');
  }
  translation.tableOperators.push('row numbers');
  return { type: 'long', sql: rowNumber };
}

export function translateCall(call: Call, scope: Scope): NamedExpr {
  const definition = requireFunction(call);
  checkClauses(call, definition);
  const isPlainAggregate = definition.kind === 'aggregate' && !call.over;
  const inner: Scope = isPlainAggregate ? { ...scope, preferred: undefined } : scope;
  const { exprs, lambdas, displayNames, argumentNames } = translateArguments(call, definition, inner);
  let over: AggregateInput | undefined;
  if (call.over) over = overWindow(call, definition, exprs, scope);
  else if (isPlainAggregate) over = overGroup(call, inner);
  const invocation: CallContext = {
    ...over,
    name: call.name,
    lambdas,
    argumentNames,
    ignoreNulls: call.ignoreNulls,
    isWindow: call.over !== undefined,
    rowNumber: () => rowNumberIn(scope, call),
    defaultSeed: () => scope.translation.seedOf(call),
  };
  const expr = definition.translate(exprs, invocation);
  const shown =
    call.distinct && displayNames.length > 0 ? displayNames.with(0, `DISTINCT ${displayNames[0]}`) : displayNames;
  const displayName = definition.displayName?.(shown, call.name) ?? `${call.name}(${shown.join(', ')})`;
  return { ...expr, displayName: displayName + (over?.displayName ?? '') };
}

/** The array whose items a generator makes rows of. */
export function generatedArray(call: Call, definition: SqlFunction, scope: Scope): TypedExpr {
  const { exprs, lambdas, argumentNames } = translateArguments(call, definition, scope);
  return definition.translate(exprs, {
    name: call.name,
    lambdas,
    argumentNames,
    rowNumber: () => rowNumberIn(scope, call),
    defaultSeed: () => scope.translation.seedOf(call),
  });
}
