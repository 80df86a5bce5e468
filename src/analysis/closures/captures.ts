// What a function may need from outside itself.
import type { NodePath } from '@babel/traverse';
import type * as t from '@babel/types';

export type CaptureSource =
  /** A variable that never changes once it is initialised, or a value such as `this`. `node` is how to mention it. */
  | { kind: 'constant'; node: t.Expression }
  /** A place that can be assigned. Its cell is kept in a variable of `home`, so that all closures get the same one. */
  | { kind: 'variable'; node: t.Identifier | t.MemberExpression; home: t.Node }
  /** An import, or a member of an imported namespace. It is live, but only its own module can assign to it. */
  | { kind: 'import'; node: t.Identifier | t.MemberExpression; specifier: string }
  /** One of the program's own globals, or a setting such as `process.env.HOME`. */
  | { kind: 'global' }
  /** CommonJS's `require`, and a module that it may have loaded already. */
  | { kind: 'loader' }
  | { kind: 'required'; specifier: string }
  /** The private members of a class, and the object whose prototype `super` means. */
  | { kind: 'privates' | 'prototype' | 'class'; owner: t.Class }
  /** The object literal whose prototype `super` means. Only the stamp of one of its methods can name it. */
  | { kind: 'home' };

export type Capture = CaptureSource & {
  /** As the source has it. */
  name: string;
  /** Whether the name can be that of a variable in travelling text. */
  plain: boolean;
  /** The node inside which it is no capture; absent if it is one for every function. */
  boundary: t.Node | undefined;
};

export function isCell({ kind }: Capture): boolean {
  return kind === 'variable' || kind === 'import' || kind === 'global';
}

/** A function, an object's method or a whole class: something that travels as one text. */
export interface Closure {
  path: NodePath<t.Function | t.Class>;
  captures: Set<Capture>;
  /** What it uses that makes it unable to travel. */
  obstacle: string | undefined;
  /** Its number among the closures that may travel. Others need no stamp and no text. */
  index: number | undefined;
  /** Whether it describes itself when asked, and so needs no stamp. */
  askable: boolean;
}

/** A mention of something that may be a capture. */
export interface Mention {
  path: NodePath;
  capture: Capture;
  /** The closures that capture it on this mention's account. */
  through: Closure[];
}
