// States what each expression and pattern does to the graph. Syntax that is not listed counts as unknown code.
import * as t from '@babel/types';
import { childrenOf } from '../../babel.js';
import { argumentsOf, defineClass, defineFunction, defineObject } from './definitions.js';
import { capture, type Frame, useVariable, variableOf } from './frame.js';
import { cell, either, escape, Fate, flow, Kind, type Value, when } from './graph.js';
import { modelOf } from './library.js';
import { callMethod, type Invocation } from './methods.js';
import { keyName } from './names.js';
import {
  call,
  callUnknown,
  construct,
  elementsOf,
  LAST_SLOT,
  listOf,
  load,
  revealingKeys,
  store,
} from './operations.js';

interface Place {
  get(): Value;
  set(value: Value): void;
}

export function evaluate(node: t.Node, frame: Frame): Value {
  const { names, values } = frame.unit;
  const operands = (): Value[] => childrenOf(node).map((child) => evaluate(child, frame));
  switch (node.type) {
    case 'Identifier':
      if (names.bindings.get(node)) return useVariable(node, frame);
      if (/^(undefined|NaN|Infinity)$/.test(node.name)) return undefined;
      return node.name === 'arguments' ? argumentsOf(frame) : useVariable(node, frame);
    case 'ThisExpression':
    case 'Super':
      return capture(frame.home.self, frame, frame.home.owner);
    case 'MetaProperty':
      return node.meta.name === 'new' ? frame.home.callee : callUnknown([]);
    case 'StringLiteral':
      return text(node.value);
    case 'TemplateLiteral':
      for (const expression of node.expressions) evaluate(expression, frame);
      return text(node.quasis.map(({ value }) => value.raw).join(' '));
    case 'NumericLiteral':
    case 'BigIntLiteral':
    case 'BooleanLiteral':
    case 'NullLiteral':
    case 'PrivateName':
      return undefined;
    case 'BinaryExpression': {
      const [left, right] = operands();
      // `instanceof` passes its left side to `Symbol.hasInstance`, which only a global is trusted not to define.
      const isOpen = node.operator === 'instanceof' && !/^\w+$/.test(names.builtin(node.right) ?? '');
      if (isOpen) when(right, Kind.Foreign | Fate.Escaped, () => escape(left));
      return undefined;
    }
    case 'UnaryExpression':
    case 'UpdateExpression':
      return void operands();
    case 'LogicalExpression':
      return either(...operands());
    case 'ConditionalExpression':
      return either(...operands().slice(1));
    // A promise shares the cell of its value, and an object with a `then` of its own has escaped.
    case 'AwaitExpression':
    case 'SequenceExpression':
    case 'ParenthesizedExpression':
      return operands().at(-1);
    case 'SpreadElement':
      return elementsOf(evaluate(node.argument, frame));
    case 'ArrayExpression': {
      // A table of data may have more elements than a call can have arguments.
      const element = cell();
      for (const operand of operands()) flow(operand, element);
      return listOf(element);
    }
    case 'ObjectExpression':
      return defineObject(node, frame);
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
    case 'ClassExpression': {
      const value = node.type === 'ClassExpression' ? defineClass(node, frame) : defineFunction(node, frame);
      // The name is visible only inside, so the code around captures nothing by it.
      const binding = 'id' in node && node.id && names.bindings.get(node.id);
      if (binding) flow(value, variableOf(frame.unit, binding));
      return value;
    }
    case 'MemberExpression':
    case 'OptionalMemberExpression':
      // As a callback, a function of Math is as harmless as none.
      if (/^Math\.\w+$/.test(names.builtin(node) ?? '')) return undefined;
      return propertyOf(evaluate(node.object, frame), node.property, node.computed, frame).get();
    case 'AssignmentExpression': {
      const right = evaluate(node.right, frame);
      const isLogical = ['||=', '&&=', '??='].includes(node.operator);
      const value = isLogical || node.operator === '=' ? right : undefined;
      values.set(node, value);
      const place = placeOf(node.left, frame);
      place.set(value);
      return isLogical ? either(place.get(), value) : value;
    }
    case 'CallExpression':
    case 'OptionalCallExpression':
    case 'NewExpression':
      return evaluateCall(node, frame);
    case 'TaggedTemplateExpression': {
      const receiver = t.isMemberExpression(node.tag) ? evaluate(node.tag.object, frame) : undefined;
      const { tag, quasi } = node;
      const callee = t.isMemberExpression(tag)
        ? propertyOf(receiver, tag.property, tag.computed, frame).get()
        : evaluate(tag, frame);
      return callUnknown([receiver, callee, ...quasi.expressions.map((part) => evaluate(part, frame))]);
    }
    default:
      return callUnknown(operands());
  }
}

export function assign(target: t.Node, value: Value, frame: Frame): void {
  switch (target.type) {
    case 'AssignmentPattern':
      return assign(target.left, either(value, evaluate(target.right, frame)), frame);
    case 'ArrayPattern': {
      const element = elementsOf(value);
      for (const part of target.elements) if (part) assign(part, element, frame);
      return;
    }
    case 'RestElement':
      return assign(target.argument, listOf(value), frame);
    case 'ObjectPattern':
      for (const part of target.properties) {
        if (t.isRestElement(part)) assign(part.argument, either(value, cell(Kind.Record)), frame);
        else assign(part.value, propertyOf(value, part.key, part.computed, frame).get(), frame);
      }
      return;
    default:
      return placeOf(target, frame).set(value);
  }
}

export function propertyOf(holder: Value, key: t.Node, computed: boolean | undefined, frame: Frame): Place {
  if (t.isPrivateName(key)) return placeIn(frame.privates.get(key.id.name));
  const name = keyName(key, computed) ?? evaluate(key, frame);
  return { get: () => load(holder, name), set: (value) => store(holder, name, value) };
}

function placeOf(node: t.Node, frame: Frame): Place {
  if (t.isMemberExpression(node)) return propertyOf(evaluate(node.object, frame), node.property, node.computed, frame);
  if (t.isPattern(node)) return { get: () => undefined, set: (value) => assign(node, value, frame) };
  return placeIn(evaluate(node, frame));
}

function placeIn(variable: Value): Place {
  return { get: () => variable, set: (value) => flow(value, variable) };
}

function text(content: string): Value {
  return revealingKeys.has(content) || content.includes('%o') ? cell(Kind.Probe) : undefined;
}

function evaluateCall(node: t.CallExpression | t.OptionalCallExpression | t.NewExpression, frame: Frame): Value {
  const { callee } = node;
  const { unit, inRegion, home } = frame;
  const args = evaluateArguments(node.arguments, frame);
  const offer: Invocation['offer'] = (value, kind, isFresh) => {
    // To wrap a link of an optional chain would end its short circuit there.
    if (node.type !== 'OptionalCallExpression') unit.candidates.push({ node, kind, value, inRegion, isFresh });
    return value;
  };
  const model = modelOf(unit.names.builtin(callee), node.type === 'NewExpression');
  if (model) {
    evaluate(callee, frame);
    return model({ args, offer });
  }
  if (node.type === 'NewExpression') return construct(evaluate(callee, frame), args);
  if (t.isSuper(callee)) {
    flow(call(home.callee, args, home.self), home.self);
    return home.self;
  }
  if (!t.isMemberExpression(callee) && !t.isOptionalMemberExpression(callee))
    return call(evaluate(callee, frame), args);
  const receiver = evaluate(callee.object, frame);
  const name = keyName(callee.property, callee.computed);
  if (name !== undefined) return callMethod(receiver, name, { args, offer });
  const method = propertyOf(receiver, callee.property, callee.computed, frame).get();
  return callee.computed ? callUnknown([receiver, ...args]) : call(method, args, receiver);
}

/** From a spread on, any argument may land in any slot. */
function evaluateArguments(nodes: t.Node[], frame: Frame): Value[] {
  const args = nodes.map((node) => evaluate(node, frame));
  const spread = nodes.findIndex((node) => t.isSpreadElement(node));
  if (spread < 0) return args;
  const rest = either(...args.splice(spread));
  do args.push(rest);
  while (args.length <= LAST_SLOT);
  return args;
}
