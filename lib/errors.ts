import { printable } from './printable.js';

/** A source, its destination, and the values that led from one to the other. */
export interface Pair<Values = Record<string, string>> {
  from: string;
  to: string;
  params: Values;
}

/** One reason why a batch was refused. */
export interface Conflict {
  from: string;
  to: string;
  reason: string;
}

/** The base class of the package's own errors. File-system errors keep their own class and code. */
export abstract class NamedGlobError extends Error {
  abstract readonly code: string;
}

/** The pattern cannot be read. `index` is the place in `pattern` that the message points at. */
export class PatternError extends NamedGlobError {
  override readonly name = 'PatternError';
  readonly code = 'ERR_PATTERN';

  constructor(
    cause: string,
    readonly pattern: string,
    readonly index: number,
    fix: string,
  ) {
    super([cause, ...pointAt(pattern, index), fix].join('\n'));
  }
}

/** A value is missing, is of the wrong type, or would build a path that is wrong or unsafe. */
export class ValueError extends NamedGlobError {
  override readonly name = 'ValueError';
  readonly code = 'ERR_VALUE';
}

/** An option is of the wrong type, names an unknown variable, or contradicts another. */
export class OptionError extends NamedGlobError {
  override readonly name = 'OptionError';
  readonly code = 'ERR_OPTION';
}

/** The input is past a limit. `index` is where in the pattern that showed, or 0 if it is the whole. */
export class LimitError extends NamedGlobError {
  override readonly name = 'LimitError';
  readonly code = 'ERR_LIMIT';

  constructor(
    message: string,
    readonly index: number = 0,
  ) {
    super(message);
  }
}

/** A copy, move or link was refused as a whole, and nothing has changed. */
export class ConflictError extends NamedGlobError {
  override readonly name = 'ConflictError';
  readonly code = 'ERR_CONFLICT';

  constructor(readonly conflicts: Conflict[]) {
    const count = conflicts.length === 1 ? 'is 1 conflict' : `are ${conflicts.length} conflicts`;
    const lines = conflicts.map(({ from, to, reason }) => printable(`  ${from} -> ${to}: ${reason}`));
    super([`Nothing was changed, because there ${count}:`, ...lines].join('\n'));
  }
}

/** A copy, move or link failed or was aborted midway. Every planned pair is in `done` or in `pending`. */
export class TransferError extends NamedGlobError {
  override readonly name = 'TransferError';
  readonly code = 'ERR_TRANSFER';

  constructor(
    cause: unknown,
    readonly done: Pair[],
    readonly pending: Pair[],
    leftovers: string[] = [],
  ) {
    const reason = cause instanceof Object && 'message' in cause ? cause.message : cause;
    const lines = [`Stopped with ${done.length} done and ${pending.length} pending: ${String(reason)}`, ...leftovers];
    super(lines.map(printable).join('\n'), { cause });
  }
}

/** The part of the pattern around `index`, and a caret under that spot. */
function pointAt(pattern: string, index: number): string[] {
  if (pattern === '') return [];
  const reach = 60;
  const before = (index > reach ? '…' : '') + printable(pattern.slice(Math.max(0, index - reach), index));
  const after = printable(pattern.slice(index, index + reach)) + (pattern.length > index + reach ? '…' : '');
  return [`  ${before}${after}`, `  ${' '.repeat([...before.normalize()].length)}^`];
}
