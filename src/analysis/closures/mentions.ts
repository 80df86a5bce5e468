// From a use of a name to the thing that a closure would have to capture for it.
import type { NodePath } from '@babel/traverse';
import * as t from '@babel/types';
import { isBuiltin as isBuiltinModule } from 'node:module';
import { contextOf } from '../frames.js';
import type { Generated } from '../generated.js';
import { activationOf, isMutable, isWithin, staticKey, type Use, type Variable } from '../variables.js';
import type { Capture, CaptureSource } from './captures.js';
import { commonJsNames, isBuiltin, isGlobalObject } from './globals.js';

/** `path` is the whole expression that the capture stands for. */
export interface Found {
  path: NodePath;
  capture: Capture;
}

/** The member expression of which the path is the object, with its key if that is spelt out. */
function memberOf(path: NodePath): { path: NodePath; key: string } | undefined {
  const { parent, parentPath } = path;
  const key =
    path.key === 'object' && t.isMemberExpression(parent) ? staticKey(parent.property, parent.computed) : undefined;
  return key !== undefined && t.isValidIdentifier(key, false) ? { path: parentPath!, key } : undefined;
}

/** Each iteration has its own `let`, so one that only the loop's header changes is a constant to closures in the body. */
function isLoopCounter({ binding, uses }: Variable): boolean {
  const loop = binding!.scope.path;
  if (binding!.kind !== 'let' || !loop.isForStatement()) return false;
  const inHeader = ({ path }: Use): boolean => !isWithin(path, loop.node.body);
  return uses.every((use) => (inHeader(use) ? activationOf(use.path) === activationOf(loop) : !use.write));
}

export class Captures {
  /** In sloppy code, a function declared in a block is also a variable of the function around it. */
  readonly blockFunctions = new Map<t.Node, Set<string>>();
  private readonly known = new Map<unknown, Map<string, Capture>>();

  constructor(
    private readonly program: t.Program,
    private readonly generated: Generated,
  ) {}

  /** One capture for each owner and name. */
  get(owner: unknown, name: string, boundary: t.Node | undefined, source: () => CaptureSource): Capture {
    let byName = this.known.get(owner);
    if (!byName) this.known.set(owner, (byName = new Map()));
    let capture = byName.get(name);
    if (!capture)
      byName.set(
        name,
        (capture = { ...source(), name, plain: t.isValidIdentifier(name) && name !== 'arguments', boundary }),
      );
    return capture;
  }

  /** `this`, `arguments` or `new.target`. */
  context(path: NodePath, name: string, node: t.Expression): Capture {
    const context = contextOf(path).node;
    return this.get(context, name, context, () => ({ kind: 'constant', node }));
  }

  /** Nothing for a built-in or one of the compiler's own names. */
  of({ variable, path }: Use): Found | undefined {
    return variable.binding ? this.declared(variable, path) : this.undeclared(variable, path);
  }

  private declared(variable: Variable, path: NodePath): Found {
    const { name } = variable;
    const binding = variable.binding!;
    const node = t.identifier(name);
    const declaration = binding.path.node;
    if (binding.kind === 'module') {
      const specifier = (binding.path.parent as t.ImportDeclaration).source.value;
      const member = t.isImportNamespaceSpecifier(declaration) ? memberOf(path) : undefined;
      const place = member ? t.memberExpression(node, t.identifier(member.key)) : node;
      const capture = this.get(binding, member ? `${name}.${member.key}` : name, undefined, () => ({
        kind: 'import',
        node: place,
        specifier,
      }));
      return { path: member?.path ?? path, capture };
    }
    // Inside a class or a named function expression, its name is a constant of its own.
    const inside =
      (t.isClass(declaration) || binding.kind === 'local') && path.findParent((outer) => outer.node === declaration);
    if (inside) return { path, capture: this.get(declaration, name, declaration, () => ({ kind: 'constant', node })) };

    const { block } = binding.scope;
    const source = (): CaptureSource => {
      const changes =
        (isMutable(variable) && !isLoopCounter(variable)) ||
        variable.uses.some((use) => this.generated.cellMarks.has(use.path.parent));
      return changes
        ? { kind: 'variable', node, home: t.isLoop(block) || t.isCatchClause(block) ? block.body : block }
        : { kind: 'constant', node };
    };
    return { path, capture: this.get(binding, name, block, source) };
  }

  private undeclared(variable: Variable, path: NodePath): Found | undefined {
    const { name } = variable;
    const node = t.identifier(name);
    if (name.startsWith(this.generated.prefix)) return undefined;
    if (name === 'arguments') return { path, capture: this.context(path, name, node) };
    for (let owner = path; this.blockFunctions.size > 0 && !owner.isProgram();) {
      owner = activationOf(owner);
      const home = owner.node;
      if (this.blockFunctions.get(home)?.has(name))
        return { path, capture: this.get(home, name, home, () => ({ kind: 'variable', node, home })) };
    }
    if (this.program.sourceType === 'script' && commonJsNames.has(name)) return this.commonJs(variable, path);

    const global = (at: NodePath, full: string): Found => ({
      path: at,
      capture: this.get('global', full, undefined, () => ({ kind: 'global' })),
    });
    const member = memberOf(path);
    if (isGlobalObject(name) && member && !isBuiltin(member.key)) return global(member.path, member.key);
    if (name === 'process' && member?.key === 'exitCode') return global(member.path, 'process.exitCode');
    const setting = name === 'process' && member?.key === 'env' ? memberOf(member.path) : undefined;
    if (setting && !(setting.key in Object.prototype)) return global(setting.path, `process.env.${setting.key}`);
    return isBuiltin(name) ? undefined : global(path, name);
  }

  private commonJs({ name, uses }: Variable, path: NodePath): Found {
    const get = (full: string, source: CaptureSource): Capture => this.get('commonjs', full, undefined, () => source);
    const node = t.identifier(name);
    const home = this.program;
    if (uses.some(({ write }) => write)) return { path, capture: get(name, { kind: 'variable', node, home }) };

    // The whole `module` would lead to every other module.
    const member = memberOf(path);
    if (name === 'module' && member?.key === 'exports') {
      const place = t.memberExpression(node, t.identifier('exports'));
      return { path: member.path, capture: get('module.exports', { kind: 'variable', node: place, home }) };
    }
    if (name === 'require' && member?.key === 'main') {
      const main = t.memberExpression(node, t.identifier('main'));
      return { path: member.path, capture: get('require.main', { kind: 'constant', node: main }) };
    }
    return { path, capture: get(name, name === 'require' ? { kind: 'loader' } : { kind: 'constant', node }) };
  }

  /** For `require('./module')`: the module, if sequential code has loaded it by the time of the fork. */
  required(call: t.Node): Capture | undefined {
    const specifier = requiredBy(call);
    if (specifier === undefined || isBuiltinModule(specifier)) return undefined;
    return this.get('required', `require(${specifier})`, undefined, () => ({ kind: 'required', specifier }));
  }
}

/** The specifier of what looks like `require('…')`. */
export function requiredBy(node: t.Node): string | undefined {
  const isRequire =
    t.isCallExpression(node) && t.isIdentifier(node.callee, { name: 'require' }) && node.arguments.length === 1;
  return isRequire && t.isStringLiteral(node.arguments[0]) ? node.arguments[0].value : undefined;
}
