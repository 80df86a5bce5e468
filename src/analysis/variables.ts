// Every variable of a module, and every use of one.
import type { Binding, NodePath, Scope } from '@babel/traverse';
import * as t from '@babel/types';
import { childrenOf, traverse } from '../babel.js';

export interface Use {
  path: NodePath<t.Identifier>;
  variable: Variable;
  read: boolean;
  write: boolean;
  /** Whether the identifier is in a declaration. It writes unless the declaration leaves a `var` as it is. */
  declares: boolean;
}

export interface Variable {
  name: string;
  /** Absent for a global. */
  binding: Binding | undefined;
  /** The function or program to each run of which one instance belongs. Absent for a global. */
  owner: t.Node | undefined;
  uses: Use[];
  exported: boolean;
}

export interface Variables {
  program: NodePath<t.Program>;
  useOf: Map<t.Node, Use>;
  /** The variable that a name means in a scope. */
  lookUp(scope: Scope, name: string): Variable;
  /** The uses in source order. */
  uses: Use[];
}

/** Resolves the tree as it is now. `visit` sees every node on the way. */
export function resolveVariables(ast: t.File, visit?: (path: NodePath) => void): Variables {
  const known = new Map<Binding | string, Variable>();
  const useOf = new Map<t.Node, Use>();
  const uses: Use[] = [];
  let program!: NodePath<t.Program>;

  function lookUp(scope: Scope, name: string): Variable {
    const binding = scope.getBinding(name);
    let variable = known.get(binding ?? name);
    if (!variable) {
      const owner = binding && (binding.scope.getFunctionParent() ?? binding.scope.getProgramParent()).block;
      known.set(binding ?? name, (variable = { name, binding, owner, uses: [], exported: false }));
    }
    return variable;
  }

  // Scopes that an earlier pass made would describe the tree as it was then.
  traverse.cache.clear();
  traverse(ast, {
    enter(path) {
      if (path.isProgram()) program = path;
      visit?.(path);
      if (!path.isIdentifier()) return;
      const role = roleOf(path);
      if (!role) return;
      // A function declaration's name is in the scope around it.
      const scope =
        path.key === 'id' && t.isFunctionDeclaration(path.parent) ? path.parentPath.parentPath!.scope : path.scope;
      const variable = lookUp(scope, path.node.name);
      const use = { path, variable, ...role };
      variable.uses.push(use);
      variable.exported ||= isExport(use);
      useOf.set(path.node, use);
      uses.push(use);
    },
  });
  traverse.cache.clear();
  return { program, useOf, lookUp, uses };
}

type Role = Pick<Use, 'read' | 'write' | 'declares'>;

/** The outermost pattern of which the path is a target, or the path itself. */
export function wholeTarget(path: NodePath): NodePath {
  let target = path;
  for (;;) {
    const { parent, key, parentPath } = target;
    if (t.isArrayPattern(parent) || t.isRestElement(parent) || (t.isAssignmentPattern(parent) && key === 'left')) {
      target = parentPath!;
    } else if (
      t.isObjectPattern(parent) ||
      (t.isObjectProperty(parent) && key === 'value' && t.isObjectPattern(parentPath!.parent))
    ) {
      target = parentPath!;
    } else {
      return target;
    }
  }
}

function roleOf(path: NodePath<t.Identifier>): Role | undefined {
  const { parent, key, listKey, parentPath } = wholeTarget(path);
  if (t.isAssignmentExpression(parent) && key === 'left')
    return { read: parent.operator !== '=', write: true, declares: false };
  if (t.isUpdateExpression(parent)) return { read: true, write: true, declares: false };
  if (t.isForXStatement(parent) && key === 'left') return { read: false, write: true, declares: false };
  if (t.isVariableDeclarator(parent) && key === 'id') {
    const declaration = parentPath!.parentPath as NodePath<t.VariableDeclaration>;
    return {
      read: false,
      write: Boolean(parent.init) || declaration.node.kind !== 'var' || declaration.key === 'left',
      declares: true,
    };
  }
  if (listKey === 'params' || key === 'param' || (key === 'id' && (t.isFunction(parent) || t.isClass(parent)))) {
    return { read: false, write: true, declares: true };
  }
  return t.isReferenced(path.node, path.parent, path.parentPath.parent)
    ? { read: true, write: false, declares: false }
    : undefined;
}

function isExport({ path, declares }: Use): boolean {
  if (t.isExportSpecifier(path.parent)) return true;
  const declaration = declares && path.findParent((parent) => parent.isDeclaration() || parent.isFunction());
  return declaration ? t.isExportDeclaration(declaration.parent) && wholeTarget(path).key === 'id' : false;
}

const mutability = new WeakMap<Variable, boolean>();

/** Whether it can take a second value after its first. */
export function isMutable(variable: Variable): boolean {
  let mutable = mutability.get(variable);
  if (mutable === undefined) {
    const { binding } = variable;
    const writes = variable.uses.filter(({ write }) => write);
    const repeats = ({ path }: Use): boolean =>
      binding!.kind === 'var' && path.findParent((parent) => parent.isLoop() || parent.isFunction())?.isLoop() === true;
    const fixed = binding?.kind === 'const' || binding?.kind === 'module' || binding?.kind === 'local';
    mutable = !binding || (!fixed && (writes.length > 1 || writes.some((use) => !use.declares || repeats(use))));
    mutability.set(variable, mutable);
  }
  return mutable;
}

/** The function, class field or static block in whose run the path is evaluated, or else the program. */
export function activationOf(path: NodePath): NodePath {
  for (let child = path; ; child = child.parentPath!) {
    const parent = child.parentPath!;
    if (parent.isProgram() || parent.isStaticBlock()) return parent;
    if (parent.isFunction() && child.key !== 'key' && !(child.key === 'id' && parent.isDeclaration())) return parent;
    if ((parent.isClassProperty() || parent.isClassPrivateProperty()) && child.key === 'value') return parent;
  }
}

export function isWithin(path: NodePath, node: t.Node): boolean {
  return path.find((ancestor) => ancestor.node === node) !== null;
}

/** The function that a variable always holds. */
export function functionOf(variable: Variable): t.Function | undefined {
  const node = variable.binding?.path.node;
  if (!node || isMutable(variable)) return undefined;
  if (variable.binding!.kind !== 'param' && t.isFunction(node)) return node;
  return t.isVariableDeclarator(node) && t.isIdentifier(node.id) && t.isFunction(node.init) ? node.init : undefined;
}

export function isCallee({ path }: Use): boolean {
  return path.key === 'callee' && t.isCallExpression(path.parent);
}

/** The name of a property that the source spells out. */
export function staticKey(key: t.Node, computed: boolean | null | undefined): string | undefined {
  if (t.isStringLiteral(key)) return key.value;
  return !computed && t.isIdentifier(key) ? key.name : undefined;
}

export function someNode(root: t.Node, test: (node: t.Node) => boolean): boolean {
  return test(root) || childrenOf(root).some((child) => someNode(child, test));
}
