// What identifiers refer to: a binding of the module, and perhaps through it a built-in.
import type { Binding, NodePath, Scope } from '@babel/traverse';
import * as t from '@babel/types';

export interface Names {
  bindings: Map<t.Node, Binding | undefined>;
  scopes: Map<t.Node, Scope>;
  /** Whether `eval`, `with`, `arguments.callee` or a patched prototype lets code reach values without naming them. */
  dynamic: boolean;
  /**
   * Spells what an expression certainly is, such as `Math.max`, `node:fs.readFileSync` or `TextEncoder().encode`,
   * looking through imports and constants. A built-in that the module assigns to has no name.
   */
  builtin(node: t.Node): string | undefined;
}

/** No built-in's name takes more steps, and the limit ends cycles of constants. */
const MAX_STEPS = 12;

const synonyms: [RegExp, string][] = [
  [/^(globalThis|global)\./, ''],
  [/^node:(buffer|util)\.(?=Buffer$|TextEncoder$)/, ''],
  [/^node:(?=process$|console$)/, ''],
  [/^node:assert\/strict$/, 'node:assert'],
  [/^node:module\.createRequire\(\)$/, 'require'],
  [/^(node:\w+)\.default$/, '$1'],
  // A hash's `update` returns the hash.
  [/^(node:crypto\.\w+\(\))\.update\(\)$/, '$1'],
];

/** The name of a property, unless it is an index or known only at run time. */
export function keyName(key: t.Node, computed: boolean | undefined): string | undefined {
  if (t.isIdentifier(key) && !computed) return key.name;
  return t.isStringLiteral(key) && !/^\d+$/.test(key.value) ? key.value : undefined;
}

/** A new method on arrays needs no care: to call one that is not modelled is to call unknown code. */
function changesMethods(name: string | undefined): boolean {
  const [owner = '', key] = name?.split('.prototype.') ?? [];
  if (key === undefined) return false;
  return /^(Object|Function|String|Number)$/.test(owner) || key in Array.prototype || key in Uint8Array.prototype;
}

export function resolveNames(program: NodePath<t.Program>): Names {
  const bindings: Names['bindings'] = new Map();
  const scopes: Names['scopes'] = new Map();
  const assigned: t.Node[] = [];
  const replaced = new Set<string | undefined>();
  let dynamic = false;

  program.traverse({
    Identifier({ node, scope, key, parent }) {
      // Babel places a declared function's name in the function's own scope, where a parameter may shadow it.
      const home = key === 'id' && t.isFunctionDeclaration(parent) ? scope.parent : scope;
      bindings.set(node, home.getBinding(node.name));
      dynamic ||= (node.name === 'eval' && key === 'callee') || (node.name === 'callee' && key === 'property');
    },
    Scopable: ({ node, scope }) => void scopes.set(node, scope),
    AssignmentExpression: ({ node }) => void assigned.push(node.left),
    WithStatement: () => void (dynamic = true),
  });

  function named(spelling: string): string | undefined {
    const name = synonyms.reduce((text, [pattern, synonym]) => text.replace(pattern, synonym), spelling);
    return replaced.has(name) ? undefined : name;
  }

  function member(owner: string | undefined, key: string | undefined): string | undefined {
    return owner && key && named(`${owner}.${key}`);
  }

  function imported(specifier: string): string | undefined {
    return named(`node:${specifier.replace(/^node:/, '')}`);
  }

  function builtin(node: t.Node, steps = 0): string | undefined {
    if (steps > MAX_STEPS) return undefined;
    if (t.isMemberExpression(node))
      return member(builtin(node.object, steps + 1), keyName(node.property, node.computed));
    if (t.isCallExpression(node) || t.isNewExpression(node)) {
      const callee = builtin(node.callee, steps + 1);
      const [first] = node.arguments;
      if (callee === 'require' && t.isStringLiteral(first)) return imported(first.value);
      return callee && named(`${callee}()`);
    }
    if (!t.isIdentifier(node)) return undefined;
    const binding = bindings.get(node);
    if (!binding) return named(node.name);
    const { node: declaration, parent } = binding.path;
    if (t.isImportDeclaration(parent)) {
      const module = imported(parent.source.value);
      return t.isImportSpecifier(declaration) ? member(module, keyName(declaration.imported, false)) : module;
    }
    if (!binding.constant || !t.isVariableDeclarator(declaration) || !declaration.init) return undefined;
    const value = builtin(declaration.init, steps + 1);
    if (t.isIdentifier(declaration.id)) return value;
    if (!value || !t.isObjectPattern(declaration.id)) return undefined;
    const property = declaration.id.properties.find((p) => t.isObjectProperty(p) && p.value === binding.identifier);
    return t.isObjectProperty(property) ? member(value, keyName(property.key, property.computed)) : undefined;
  }

  for (const target of assigned) replaced.add(builtin(target));
  dynamic ||= [...replaced].some(changesMethods);
  return { bindings, scopes, dynamic, builtin };
}
