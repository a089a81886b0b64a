// Who hears of what some work does, and the one way in which a function of Node is wrapped for that.

import { AsyncLocalStorage } from 'node:async_hooks';

/**
 * `module` is for a file that is asked for as a module, and `load` for one that Node then reads. `exists` is for a path
 * that is only looked for, and `link` asks where it leads. `size` and `time` are the fields of a `stat` that were used.
 */
export type Access = 'content' | 'module' | 'load' | 'names' | 'exists' | 'link' | 'size' | 'time' | 'write';

/** It hears of each call just before that is made. Paths are absolute. What it does itself is not observed. */
export interface Listener {
  onAccess(path: string, access: Access): void;
  /** With `''`, all variables are listed. */
  onVariable(name: string): void;
  onArguments(): void;
  /** A process, a thread or an addon is used. What that reads cannot be seen. A process that starts has its `line`. */
  onUnseen(line?: string[], isAddon?: boolean): void;
  /** What a synchronous child has printed. */
  onPrinted?(text: string): void;
}

export const context = new AsyncLocalStorage<Listener | undefined>();

export function observed<T>(listener: Listener, work: () => T): T {
  return context.run(listener, work);
}

export function unobserved<T>(work: () => T): T {
  return context.getStore() ? context.run(undefined, work) : work();
}

export function tell(message: (listener: Listener) => void, listener = context.getStore()): void {
  try {
    if (listener) unobserved(() => message(listener));
  } catch {
    // The function itself says what is wrong with its arguments.
  }
}

/** Each takes one wrapper away. */
export const undoings: (() => void)[] = [];

/** Puts a value in the place of a property, until the wrappers are taken away. */
export function replace(object: object, name: string, value: unknown): void {
  const holder = object as Record<string, unknown>;
  const original = holder[name];
  holder[name] = value;
  // Where somebody has wrapped it again, theirs stays. Ours then only passes calls on.
  undoings.push(() => {
    if (holder[name] === value) holder[name] = original;
  });
}

/** `call` makes the call, with the arguments as they are by then. */
export type Around = (call: () => unknown, args: unknown[], self: unknown) => unknown;

export function wrapped(original: object, around: Around): object {
  type Callable = (...args: unknown[]) => unknown;
  const wrapper: object = new Proxy(original, {
    apply: (target, self, args) => around(() => Reflect.apply(target as Callable, self, args), args, self),
    construct: (target, args, kind) =>
      around(
        () => Reflect.construct(target as Callable, args, kind === wrapper ? (target as Callable) : kind),
        args,
        undefined,
      ) as object,
  });
  return wrapper;
}

/** A function that is missing, or cannot be replaced, stays as it is. */
export function wrap(object: object, name: string, around: Around): void {
  const { value, writable, get, set } = Object.getOwnPropertyDescriptor(object, name) ?? {};
  const original: unknown = get && set ? (object as Record<string, unknown>)[name] : writable && value;
  if (typeof original === 'function') replace(object, name, wrapped(original, around));
}

/** A wrapper that only tells of each call. */
export function telling(message: (listener: Listener, args: unknown[]) => void): Around {
  return (call, args) => {
    tell((listener) => message(listener, args));
    return call();
  };
}
