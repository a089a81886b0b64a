// The errors and warnings of the package, with the data that they carry.

import { groupBy } from './groups.js';
import { printable } from './messages.js';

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

/** A notice about a result, such as that nothing matched or that a file was saved. */
export interface Warning {
  code: 'WARN_IGNORE' | 'WARN_LINK' | 'WARN_NO_MATCH' | 'WARN_REPLACED' | 'WARN_SPLIT' | 'WARN_STATE' | 'WARN_SYNTAX';
  message: string;
}

/** A handler for `onWarning`. */
export type Warn = (warning: Warning) => void;

const MARK = Symbol.for('named-glob.error');

// Conflicts of one kind that a message lists before it only counts.
const SHOWN = 5;

/** The base class of the package's own errors. File-system errors keep their own class and code. */
export abstract class NamedGlobError extends Error {
  abstract readonly code: string;

  /** Under Vitest or `--permission`, `import` and `require` each load a copy of these classes. They count as one. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    if (Object.prototype.isPrototypeOf.call(this.prototype, value as object)) return true;
    if (!(MARK in Object(value))) return false;
    // A minifier renames the classes but not their ids, and a user's subclass has no id of its own.
    return this === NamedGlobError || Object.getOwnPropertyDescriptor(this, 'id')?.value === (value as Error).name;
  }

  constructor(...args: ConstructorParameters<ErrorConstructor>) {
    super(...args);
    Object.defineProperty(this, MARK, { value: true });
  }
}

/** The pattern cannot be read. `index` is the place in `pattern` that the message points at. */
export class PatternError extends NamedGlobError {
  protected static readonly id = 'PatternError';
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
  protected static readonly id = 'ValueError';
  override readonly name = 'ValueError';
  readonly code = 'ERR_VALUE';
}

/** An option is of the wrong type, names an unknown variable, or contradicts another. */
export class OptionError extends NamedGlobError {
  protected static readonly id = 'OptionError';
  override readonly name = 'OptionError';
  readonly code = 'ERR_OPTION';
}

/** The input is past a limit. `index` is where in the pattern that showed, or 0 if it is the whole. */
export class LimitError extends NamedGlobError {
  protected static readonly id = 'LimitError';
  override readonly name = 'LimitError';
  readonly code = 'ERR_LIMIT';

  constructor(
    message: string,
    readonly index: number = 0,
  ) {
    super(message);
  }
}

/** A transfer was refused as a whole, and nothing has changed. */
export class ConflictError extends NamedGlobError {
  protected static readonly id = 'ConflictError';
  override readonly name = 'ConflictError';
  readonly code = 'ERR_CONFLICT';

  constructor(readonly conflicts: Conflict[]) {
    const count = conflicts.length === 1 ? 'is 1 conflict' : `are ${conflicts.length} conflicts`;
    super([`Nothing was changed, because there ${count}:`, ...listConflicts(conflicts)].join('\n'));
  }
}

/** A transfer failed or was aborted midway. Every planned pair is in `done` or in `pending`. */
export class TransferError extends NamedGlobError {
  protected static readonly id = 'TransferError';
  override readonly name = 'TransferError';
  readonly code = 'ERR_TRANSFER';
  /** From `mirror`: the outputs that it has removed. */
  declare readonly removed?: Pair[];

  constructor(
    cause: unknown,
    readonly done: Pair[],
    readonly pending: Pair[],
    notes: string[] = [],
  ) {
    const [reason, ...more] = linesOfError(cause);
    const lines = [`Stopped with ${done.length} done and ${pending.length} pending: ${reason}`, ...more, ...notes];
    super(lines.map(printable).join('\n'), { cause });
  }
}

/** An error in the form of Node's own, for a fault that this package finds on disk. */
export function systemError(code: string, problem: string, path: string): Error & { code: string; path: string } {
  return Object.assign(new Error(`${code}: ${problem}, '${path}'`), { code, path });
}

export function codeOf(error: unknown): string | undefined {
  return (error as { code?: string } | undefined)?.code;
}

/** A compiler's message keeps its lines, and loses its colours. In that of the system, a line break is part of a name. */
export function linesOfError(error: unknown): string[] {
  const { message = error, syscall, path } = Object(error) as { message?: unknown; syscall?: string; path?: string };
  if (syscall ?? path) return [String(message)];
  return String(message)
    .replace(/\x1b\[[\d;]*m/g, '')
    .replaceAll('\t', ' ')
    .trimEnd()
    .split(/\r?\n/);
}

/** Puts the number of the rule before an error of the package. */
export function inRule<T>(index: number, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof NamedGlobError) error.message = `Rule ${index + 1}: ${error.message}`;
    throw error;
  }
}

/** A handler that passes each message on once. */
export function onceEach(warn: Warn | undefined): Warn | undefined {
  const told = new Set<string>();
  return warn && ((warning) => void (told.has(warning.message) || (told.add(warning.message), warn(warning))));
}

function listConflicts(conflicts: Conflict[]): string[] {
  // Reasons of one kind differ only in the paths that they quote.
  const kinds = groupBy(conflicts, ({ reason }) => reason.replace(/"[^]*"|'[^]*'/, ''));
  return [...kinds.values()].flatMap((same) => [
    ...same.slice(0, SHOWN).map(({ from, to, reason }) => printable(`  ${from} -> ${to || '.'}: ${reason}`)),
    ...(same.length > SHOWN ? [`  … and ${same.length - SHOWN} more of this kind`] : []),
  ]);
}

/** The part of the pattern around `index`, and a caret under that spot. */
function pointAt(pattern: string, index: number): string[] {
  if (pattern === '') return [];
  const reach = 60;
  const before = (index > reach ? '…' : '') + printable(pattern.slice(Math.max(0, index - reach), index));
  const after = printable(pattern.slice(index, index + reach)) + (pattern.length > index + reach ? '…' : '');
  return [`  ${before}${after}`, `  ${' '.repeat([...before.normalize()].length)}^`];
}
