// The calls by which JavaScript's built-ins change an object.
import * as t from '@babel/types';
import { staticKey, type Variables } from '../variables.js';

const mutators =
  /^(push|pop|shift|unshift|splice|sort|reverse|fill|copyWithin|add|delete|clear|getOrInsert(Computed)?|exec|test|set([A-Z]\w*)?|write([A-Z]\w*)?|swap(16|32|64))$/;

/** Whether some built-in object has a method of this name that changes it. */
export function isMutator(name: string | undefined): boolean {
  return name !== undefined && mutators.test(name);
}

const regExpUsers = new Set(['match', 'replace', 'replaceAll']);

/** Whether a built-in method may change its first argument: `buffer.copy(target)`, or a RegExp's `lastIndex`. */
export function mayChangeArgument(name: string | undefined, argument: t.Node | undefined): boolean {
  return t.isExpression(argument) && !t.isLiteral(argument) && (name === 'copy' || regExpUsers.has(name ?? ''));
}

const listenerMethods = /^(on|once|off|emit|(add|remove|prepend|prependOnce)Listener|removeAllListeners)$/;

/** Whether a built-in method of this name changes more than its receiver: an emitter's listeners, or attributes. */
export function isDeepMutator(name: string | undefined): boolean {
  return name !== undefined && (listenerMethods.test(name) || /^__define[GS]etter__$/.test(name));
}

/** The methods that change an array's length. */
export const resizers = new Set(['push', 'pop', 'shift', 'unshift', 'splice']);

const reshapers = new Set([
  'defineProperty',
  'defineProperties',
  'setPrototypeOf',
  'freeze',
  'seal',
  'preventExtensions',
]);
const writers = new Set(['assign', 'set', 'deleteProperty']);

export type Call = t.CallExpression | t.OptionalCallExpression;
export type Member = t.MemberExpression | t.OptionalMemberExpression;

export function isMember(node: t.Node | null | undefined): node is Member {
  return t.isMemberExpression(node) || t.isOptionalMemberExpression(node);
}

export function keyOf({ property, computed }: Member): string | undefined {
  return staticKey(property, computed);
}

/** What a function of `Object` or `Reflect` does to its first argument: changes more than values, or only those. */
export function reflectionOf(member: t.Node, { useOf }: Variables): 'reshapes' | 'writes' | undefined {
  if (!isMember(member)) return undefined;
  const owner = useOf.get(member.object)?.variable;
  if (!owner || owner.binding || (owner.name !== 'Object' && owner.name !== 'Reflect')) return undefined;
  const key = keyOf(member) ?? '';
  return reshapers.has(key) ? 'reshapes' : writers.has(key) ? 'writes' : undefined;
}

/** Whether a write barrier can follow the call without changing where an optional chain stops. */
export function canFollow(call: Call, parent: t.Node | undefined): boolean {
  if (t.isCallExpression(call)) return true;
  const continues = t.isOptionalMemberExpression(parent)
    ? parent.object === call
    : t.isOptionalCallExpression(parent) && parent.callee === call;
  const { object, optional } = call.callee as Member;
  return (
    !continues && (optional === true || !(t.isOptionalMemberExpression(object) || t.isOptionalCallExpression(object)))
  );
}
