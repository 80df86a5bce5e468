// Imports: their specifiers are mapped, and the runtime hears of what `require` returns.
import * as t from '@babel/types';
import { requiredBy } from '../../analysis/closures/mentions.js';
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
  if (t.isImportExpression(node) && t.isStringLiteral(node.source))
    return { ...rewriter.copy(node), source: mapped(node.source) };
  if (!t.isCallExpression(node) || !t.isStringLiteral(node.arguments[0])) return undefined;
  const requires = requiredBy(node) !== undefined && facts.mentions.get(node.callee)?.capture.kind === 'loader';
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

function isExportStar(node: t.Node): boolean {
  const callee = t.isCallExpression(node)
    ? t.isMemberExpression(node.callee)
      ? node.callee.property
      : node.callee
    : undefined;
  return t.isIdentifier(callee) && /^__export(Star)?$/.test(callee.name);
}
