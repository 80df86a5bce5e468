// Imports: their specifiers are mapped, and the runtime hears of what `require` returns.
import * as t from '@babel/types';
import { isBuiltin } from 'node:module';
import { requiredBy } from '../../analysis/closures/mentions.js';
import { keyOf } from '../../analysis/closures/mutations.js';
import { someNode } from '../../analysis/variables.js';
import { expression, text } from '../syntax.js';
import type { Rewriter } from './rewriter.js';

export function rewriteModuleSyntax(rewriter: Rewriter, node: t.Node): t.Node | undefined {
  const { shared, facts, root, omp } = rewriter;
  const mapped = (specifier: t.StringLiteral): t.StringLiteral => {
    const value = shared.rewriteImport(specifier.value);
    return value === specifier.value ? specifier : Object.assign(text(value), { loc: specifier.loc });
  };

  if (t.isImportDeclaration(node) || t.isExportAllDeclaration(node) || t.isExportNamedDeclaration(node)) {
    return node.source ? { ...node, source: mapped(node.source) } : undefined;
  }
  const awaited = t.isAwaitExpression(node) && !root ? importedBy(node.argument) : undefined;
  if (awaited)
    return expression`${omp}.awaited(${rewriter.copy(node) as t.Expression}, ${importerOf(rewriter)}, ${text(mapped(awaited).value)})`;
  if (t.isImportExpression(node) && t.isStringLiteral(node.source))
    return { ...rewriter.copy(node), source: mapped(node.source) };
  if (!t.isCallExpression(node) || !t.isStringLiteral(node.arguments[0])) return undefined;
  const requires = requiredBy(node) !== undefined && facts.mentions.get(node.callee)?.capture.kind === 'loader';
  if (!requires && !root && (isCreatedRequire(rewriter, node) || fetchesBuiltin(node)))
    return expression`${omp}.required(${rewriter.copy(node)}, ${importerOf(rewriter)}, ${text(node.arguments[0].value)})`;
  if (!requires && !t.isImport(node.callee)) return undefined;

  const call = rewriter.copy(node);
  const specifier = (call.arguments[0] = mapped(node.arguments[0]));
  if (!requires) return call;
  const loaded = rewriter.outer(node);
  if (root) return loaded ? t.logicalExpression('??', t.identifier(rewriter.local(loaded)), call) : call;
  // Node finds a CommonJS module's re-exports by the look of its source.
  const { parent } = facts.mentions.get(node.callee)!.path.parentPath!;
  const reexports = t.isAssignmentExpression(parent) && t.matchesPattern(parent.left, 'module.exports');
  const required = (value: t.Expression): t.Expression =>
    expression`${omp}.required(${value}, __filename, ${text(specifier.value)})`;
  return reexports || t.isSpreadElement(parent) || isExportStar(parent) ? call : required(call);
}

/** The specifier of `import('…')`. */
function importedBy(node: t.Node): t.StringLiteral | undefined {
  const isCall = t.isCallExpression(node) && t.isImport(node.callee);
  const specifier = isCall ? node.arguments[0] : t.isImportExpression(node) ? node.source : undefined;
  return t.isStringLiteral(specifier) ? specifier : undefined;
}

function importerOf({ facts }: Rewriter): t.Expression {
  return facts.program.node.sourceType === 'script'
    ? t.identifier('__filename')
    : t.metaProperty(t.identifier('import'), t.identifier('meta'));
}

/** Whether it calls the result of `createRequire(import.meta.url)`. */
function isCreatedRequire({ facts }: Rewriter, { callee }: t.CallExpression): boolean {
  const declaration = facts.useOf.get(callee)?.variable.binding?.path.node;
  const made = t.isVariableDeclarator(declaration) ? declaration.init : callee;
  if (!t.isCallExpression(made) || !made.arguments[0] || !someNode(made.arguments[0], t.isMetaProperty)) return false;
  return someNode(made.callee, (node) => t.isIdentifier(node, { name: 'createRequire' }));
}

/** Whether it looks like `module.require('util')`, which libraries write to hide the import from bundlers. */
function fetchesBuiltin({ callee, arguments: [specifier] }: t.CallExpression): boolean {
  const method = t.isMemberExpression(callee) ? keyOf(callee) : undefined;
  return (method === 'require' || method === 'getBuiltinModule') && isBuiltin((specifier as t.StringLiteral).value);
}

function isExportStar(node: t.Node): boolean {
  const callee = t.isCallExpression(node)
    ? t.isMemberExpression(node.callee)
      ? node.callee.property
      : node.callee
    : undefined;
  return t.isIdentifier(callee) && /^__export(Star)?$/.test(callee.name);
}
