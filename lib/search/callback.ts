import { checkOption } from '../pattern/arguments.js';
import type { FindOptions } from '../walk/options.js';

/** Called once, and never before the call that was given it has returned. `result` is there only if `error` is null. */
export type Callback<T> = (error: NodeJS.ErrnoException | null, result: T) => void;

/** Sorts out the arguments `(options?, callback?)`. The outcome goes to the callback, or with none into a promise. */
export function callBack<T>(
  second: unknown,
  third: unknown,
  run: (options: FindOptions) => Promise<T>,
): Promise<T> | undefined {
  const [options, callback] =
    typeof second === 'function' ? [undefined, second] : [second ?? undefined, third ?? undefined];
  checkOption('callback', callback, typeof callback === 'function', 'a function');
  const outcome = run((options ?? {}) as FindOptions);
  if (typeof callback !== 'function') return outcome;
  // Outside the promise, so that what the callback throws is an uncaught exception, as with Node's own callbacks.
  outcome.then(
    (result) => process.nextTick(callback, null, result),
    (error: unknown) => process.nextTick(callback, error),
  );
  return undefined;
}
