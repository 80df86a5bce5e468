// Puts each directive into the tree as a block. Pragmas are placed by their offsets, because Babel attaches a comment
// to the nodes on both sides of it.
import * as t from '@babel/types';
import type { Problem, Reporter } from '../diagnostics/diagnostic.js';
import { placementProblems } from '../diagnostics/source.js';
import type { Directive } from './directive.js';
import { type Locate, placed } from './fragment.js';
import type { ReadPragma } from './grammar.js';
import { childrenOf } from '../babel.js';
import { groupSections } from './sections.js';

export interface Attachment {
  directives: Map<t.BlockStatement, Directive>;
  /** The empty blocks of the `section` pragmas that no `sections` has claimed yet. */
  openSections: Set<t.BlockStatement>;
  locate: Locate;
  refuse: (directive: Directive, problem: Problem) => void;
}

export const nameOf = ({ leaves }: Directive): string => leaves.join(' ');
const isBareSharable = ({ leaves, variables }: Directive): boolean =>
  leaves[0] === 'sharable' && variables.length === 0;

export function attach(
  program: t.Program,
  pragmas: ReadPragma[],
  locate: Locate,
  reporter: Reporter,
): Map<t.BlockStatement, Directive> {
  const faults = new Map<Directive, Problem>();
  const state: Attachment = {
    directives: new Map(),
    openSections: new Set(),
    locate,
    refuse: (directive, problem) => void (faults.has(directive) || faults.set(directive, problem)),
  };
  attachWithin(program, pragmas, state);
  for (const block of state.openSections) state.refuse(state.directives.get(block)!, placementProblems.straySection());

  const bySource = (a: Directive, b: Directive): number => a.loc.start.index - b.loc.start.index;
  for (const directive of [...faults.keys()].sort(bySource)) {
    reporter.error(directive, faults.get(directive)!);
  }
  return new Map([...state.directives].sort(([, a], [, b]) => bySource(a, b)));
}

/** Deals the pragmas inside a node out to its children and to the gaps between them. */
function attachWithin(node: t.Node, pragmas: ReadPragma[], state: Attachment): void {
  const children = childrenOf(node)
    .filter((child) => !t.isDirective(child))
    .sort((a, b) => a.start! - b.start!);
  const replacements = new Map<t.Node, t.Statement[]>();
  let index = 0;
  const takeWhile = (test: (pragma: ReadPragma) => boolean): ReadPragma[] => {
    const from = index;
    while (index < pragmas.length && test(pragmas[index]!)) index++;
    return pragmas.slice(from, index);
  };

  for (const [position, child] of children.entries()) {
    if (index === pragmas.length) break;
    const before = takeWhile(({ next }) => next <= child.start! || followsLabel(child, next));
    // A `case` ends with its last statement, but owns the pragmas up to the next one.
    const end = t.isSwitchCase(child) ? (children[position + 1]?.start ?? node.end!) + 1 : child.end!;
    const inside = takeWhile(({ next }) => next < end);
    if (inside.length > 0) attachWithin(child, inside, state);

    const adjacent = before.filter((pragma) => {
      const fits = holdsStatement(node, child) && (pragma.next >= child.start! || isPrologue(node, pragma));
      if (!fits) state.refuse(pragma.directive, placementProblems.insideStatement(nameOf(pragma.directive)));
      return fits;
    });
    if (adjacent.length > 0) replacements.set(child, bind(adjacent, child as t.Statement, node, state));
  }

  const last = pragmas.slice(index);
  const list = statementsOf(node);
  if (list) {
    const statements = [
      ...list.flatMap((statement) => replacements.get(statement) ?? statement),
      ...bind(last, undefined, node, state),
    ];
    Object.assign(node, t.isSwitchCase(node) ? { consequent: statements } : { body: statements });
    return;
  }
  for (const { directive } of last) state.refuse(directive, placementProblems.insideStatement(nameOf(directive)));
  for (const [key, child] of Object.entries(node)) {
    const statements = replacements.get(child);
    if (statements) Object.assign(node, { [key]: asOne(statements, state) });
  }
}

function statementsOf(node: t.Node): t.Statement[] | undefined {
  if (t.isSwitchCase(node)) return node.consequent;
  return t.isBlock(node) || t.isStaticBlock(node) ? node.body : undefined;
}

/** Whether any statement could stand where the child does. The block of a function or a `try` is no such place. */
function holdsStatement(parent: t.Node, child: t.Node): boolean {
  if (statementsOf(parent) || t.isIfStatement(parent)) return t.isStatement(child);
  return (t.isLoop(parent) || t.isWithStatement(parent)) && parent.body === child;
}

/** A standalone directive may stand above `'use strict'`. Its block goes below. */
function isPrologue(parent: t.Node, { directive }: ReadPragma): boolean {
  return t.isProgram(parent) || t.isBlockStatement(parent) ? !directive.governs : false;
}

function followsLabel(statement: t.Node, offset: number): boolean {
  return t.isLabeledStatement(statement) && (statement.body.start === offset || followsLabel(statement.body, offset));
}

function asOne(statements: t.Statement[], { locate }: Attachment): t.Statement {
  if (statements.length === 1) return statements[0]!;
  return placed(t.blockStatement(statements), locate(statements[0]!.start!, statements.at(-1)!.end!));
}

/** The statements that stand for a run of pragmas and the statement after them, if there is one. */
function bind(
  pragmas: ReadPragma[],
  statement: t.Statement | undefined,
  parent: t.Node,
  state: Attachment,
): t.Statement[] {
  const split = statement && statementsOf(parent) && splitAtomicDeclaration(pragmas.at(-1)!.directive, statement);
  if (split) return [split.declaration, ...bind(pragmas, split.assignment, parent, state)];
  // Built from the last pragma to the first, and so in reverse.
  const bound = statement ? [statement] : [];
  let standalone: Directive | undefined;

  for (const pragma of pragmas.toReversed()) {
    const { directive, operands, comments } = pragma;
    const name = nameOf(directive);
    const bareSharable = isBareSharable(directive);
    const block = t.blockStatement([...operands]);
    let [start, end] = [comments[0]!.start!, comments.at(-1)!.end!];
    state.directives.set(block, directive);

    if ((directive.governs || bareSharable) && statement && isAmbiguous(pragma, statement, parent)) {
      state.refuse(directive, placementProblems.trailsCode(name));
    }

    if (bareSharable) {
      if (bound.at(-1) !== statement || !findTarget(directive, statement))
        state.refuse(directive, placementProblems.nothingSharable());
    } else if (!directive.governs || name === 'section') {
      standalone = directive;
      if (name === 'section') state.openSections.add(block);
      else if (!statementsOf(parent) || (statement && start > statement.start!))
        state.refuse(directive, placementProblems.loneBody(name));
    } else if (standalone) {
      state.refuse(standalone, placementProblems.stackedStandalone(nameOf(standalone), name));
    } else if (!statement) {
      state.refuse(directive, placementProblems.bindsToNothing(name));
    } else {
      if (isScopedDeclaration(statement)) state.refuse(directive, placementProblems.governsDeclaration(name));
      const governed = asOne(bound.splice(0).reverse(), state);
      if (directive.leaves.includes('sections')) groupSections(directive, governed, state);
      block.body.push(governed);
      [start, end] = [Math.min(start, governed.start!), governed.end!];
    }
    bound.push(placed(block, state.locate(start, end)));
  }
  return bound.reverse();
}

/** `const ticket = next++` under `atomic capture` or `atomic read` is a declaration, and then an atomic assignment. */
function splitAtomicDeclaration(
  { clauses }: Directive,
  statement: t.Statement,
): { declaration: t.Statement; assignment: t.Statement } | undefined {
  if ((clauses.atomic !== 'capture' && clauses.atomic !== 'read') || !t.isVariableDeclaration(statement))
    return undefined;
  const [declarator, ...others] = statement.declarations;
  if (others.length > 0 || !t.isIdentifier(declarator?.id) || !declarator.init) return undefined;
  const { start, end, loc } = statement;
  const target = { ...declarator.id, typeAnnotation: null };
  const expression = Object.assign(t.assignmentExpression('=', target, declarator.init), { start, end, loc });
  return {
    declaration: {
      ...statement,
      kind: statement.kind === 'var' ? 'var' : 'let',
      declarations: [{ ...declarator, init: null }],
    },
    assignment: Object.assign(t.expressionStatement(expression), { start, end, loc }),
  };
}

/** `x++; // omp atomic` may mean either line, and so may a pragma after a loop's header or after `{`. */
function isAmbiguous({ trailsCode, comments, loc, next }: ReadPragma, statement: t.Statement, parent: t.Node): boolean {
  if (!trailsCode || statement.loc!.start.line === comments.at(-1)!.loc!.end.line) return false;
  const afterLabel = next > statement.start!;
  const afterCase =
    t.isSwitchCase(parent) && parent.consequent[0] === statement && parent.loc!.start.line === loc.start.line;
  return !(afterLabel || afterCase || t.isIfStatement(parent));
}

/** A block around such a declaration would hide its name from the code after it. */
function isScopedDeclaration(statement: t.Statement): boolean {
  if (t.isLabeledStatement(statement)) return isScopedDeclaration(statement.body);
  if (t.isVariableDeclaration(statement)) return statement.kind !== 'var' || statement.declare === true;
  return t.isDeclaration(statement) || statement.type.startsWith('TS');
}

/** Records what a bare `sharable` stands before, and says whether that is something it can mark. */
function findTarget(directive: Directive, statement: t.Statement | undefined): boolean {
  const target = t.isExportNamedDeclaration(statement) ? statement.declaration : statement;
  let assigned: t.Node;
  if (t.isVariableDeclaration(target) && !target.declare) assigned = target;
  else if (t.isExpressionStatement(target) && t.isAssignmentExpression(target.expression))
    assigned = target.expression.left;
  else return false;

  directive.target = target;
  directive.variables = Object.values(t.getBindingIdentifiers(assigned)).map(({ name, loc }) =>
    placed<t.Identifier>({ type: 'Identifier', name }, loc!),
  );
  return true;
}
