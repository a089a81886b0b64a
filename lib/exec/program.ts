// Runs the program that `exec` names. No shell sees its arguments. It stays in our process group, so it has the
// terminal, and a signal to the whole job reaches it.

import { spawn } from 'node:child_process';
import type { ChildProcess, SpawnOptions, StdioOptions } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import type { Socket } from 'node:net';
import { delimiter, sep } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { own } from '../checks.js';
import { nextTurn } from '../disk/pace.js';
import { absolutePath, withSlashes } from '../disk/paths.js';
import { mayStat, statOf } from '../disk/stat.js';
import { codeOf } from '../errors.js';
import type { Warn } from '../errors.js';
import { namesFlags, nearest, printable, quote } from '../messages.js';
import { ON_WINDOWS } from '../pattern/index.js';
import { Fifo } from './fifo.js';
import { killTree, mayKill } from './processes.js';

const PLACEHOLDER = /\{(\w*)\}/g;
// How long a program has to end by itself once it is asked to, and how long its last messages may take.
const GRACE_MS = 2_000;
const LAST_WORDS_MS = 30;

const running = new Set<number>();

/** It cannot be started, whatever it is given. */
export class ProgramError extends Error {}

type Spawn = (name: string, args: string[], options: SpawnOptions) => ChildProcess;

interface Start {
  /** The text for each placeholder. */
  values: Record<string, string>;
  /** The same for each of several sources. An argument with `{from}` is repeated for each. */
  sources?: Record<string, string>[];
  signal: AbortSignal;
  /** Descriptors, which are closed here. Without `stdio`, the program has the terminal. */
  stdio?: [stdin: number | undefined, stdout: number | undefined];
  onStart?(pid: number): void;
  /** What it says is dropped, if it fails and says the same as at its last failure with these arguments. */
  isRetry?: boolean;
}

export class Program {
  readonly #names: string[];
  readonly #lastWords = new Map<string, Buffer>();
  /** On Windows, where it was found, or `''`. */
  #path: string | undefined;

  /** `fixed` are the placeholders that are always there, the likeliest first. */
  constructor(
    readonly line: readonly string[],
    fixed: string[],
    variables: readonly string[],
    private readonly cwd: string,
    warn: Warn | undefined,
  ) {
    this.#names = [...fixed, ...variables];
    const tell = (message: string): void => warn?.({ code: 'WARN_SYNTAX', message });
    for (const [text, name = ''] of line.flatMap((argument) => [...argument.matchAll(/^\{(\w*)\}$/g)])) {
      const meant = this.#names.includes(name) ? undefined : name ? nearest(name, this.#names) : fixed[0];
      if (meant) tell(`${text} is passed on as it is. Did you mean {${meant}}?`);
    }
    for (const name of fixed.filter((one) => variables.includes(one) && this.uses(one))) {
      tell(`{${name}} has its own meaning here, and is not the variable :${name}. Give the variable another name.`);
    }
    const last = line.at(-1) as string;
    if (namesFlags() && /^--(dry-run|watch)$/.test(last)) {
      tell(
        `${last} goes to the program, since --exec takes the rest of the line. For named-glob, put it before --exec.`,
      );
    }
  }

  uses(name: string): boolean {
    return this.line.slice(1).some((argument) => argument.includes(`{${name}}`));
  }

  argumentsFor(values: Record<string, string>, sources = [values]): string[] {
    const fill = (template: string, texts: Record<string, string>): string =>
      template.replace(PLACEHOLDER, (text, name: string) =>
        this.#names.includes(name) ? (own(texts, name) ?? '') : text,
      );
    return this.line
      .slice(1)
      .flatMap((template) => (template.includes('{from}') ? sources : [values]).map((texts) => fill(template, texts)));
  }

  /** Resolves when the program has exited, to how it failed if it did. An abort ends it. */
  async run({ values, sources, signal, stdio, onStart, isRetry }: Start): Promise<string | undefined> {
    const [name = ''] = this.line;
    const fifo = stdio && Fifo.take();
    const messages: Buffer[] = [];
    let child: ChildProcess;
    try {
      const start: Spawn = ON_WINDOWS ? await this.#spawnOnWindows() : spawn;
      signal.throwIfAborted();
      const said = fifo?.writeEnd ?? 'pipe';
      const channels: StdioOptions = stdio ? [stdio[0] ?? 'ignore', stdio[1] ?? said, said] : 'inherit';
      const options = { cwd: this.cwd, env: { ...process.env, PWD: this.cwd }, stdio: channels };
      child = start(name, this.argumentsFor(values, sources), options);
    } catch (error) {
      fifo?.stream.destroy();
      throw error;
    } finally {
      for (const descriptor of [...(stdio ?? []), fifo?.writeEnd])
        if (descriptor !== undefined) fs.closeSync(descriptor);
    }
    const open = [fifo?.stream, child.stdout, child.stderr].filter((stream) => !!stream);
    let hear = (chunk: Buffer): unknown => messages.push(chunk);
    const ended = Promise.allSettled(
      open.map((stream) =>
        once(
          stream.on('data', (chunk: Buffer) => hear(chunk)),
          'end',
        ),
      ),
    );
    const [status, by] = await exitOf(child, signal, onStart)
      .catch((error: unknown) => {
        throw ['ENOENT', 'EACCES'].includes(codeOf(error) ?? '') ? this.#cannotStart(codeOf(error)) : error;
      })
      .finally(() => fifo?.finish());
    // A child in the background may hold the pipe open for good, and nobody waits for that.
    await Promise.race([ended, sleep(LAST_WORDS_MS).then(nextTurn)]);
    // One write for each program keeps its messages together.
    const said = Buffer.concat(messages);
    const line = JSON.stringify(values);
    const isRepeated = isRetry && status !== 0 && this.#lastWords.get(line)?.equals(said);
    if (said.length > 0 && !isRepeated) writeToStderr(said);
    if (status === 0) this.#lastWords.delete(line);
    else this.#lastWords.set(line, said);
    hear = writeToStderr;
    for (const stream of open) (stream as Socket).unref?.();
    // A program that was told to stop may have left its work unfinished, whatever its status says.
    signal.throwIfAborted();
    return status === 0 ? undefined : `${printable(name)} ${by ? `was ended by ${by}` : `exited with ${status}`}`;
  }

  async #spawnOnWindows(): Promise<Spawn> {
    this.#path ??= findProgram(this.line[0] ?? '', this.cwd) ?? '';
    const path = this.#path;
    // cross-spawn hands a program that it cannot find to cmd.exe, whose exit code does not always tell.
    if (!path) throw this.#cannotStart('ENOENT');
    // It cannot find an alias either, and would take its exit code 1 to mean that it is missing.
    if (isStoreAlias(path)) return (_, args, options) => spawn(path, args, options);
    // Node starts no .cmd file without a shell. cross-spawn quotes each argument for that shell.
    return (await import('cross-spawn')).default;
  }

  #cannotStart(code: string | undefined): ProgramError {
    const [name = ''] = this.line;
    const fix = /\s/.test(name)
      ? `No shell reads the line, so split it: give the program and each argument as a word of its own, with no quotes around them all`
      : 'Install it, give its path, or run this through npx or an npm script';
    return new ProgramError(
      `The program ${quote(name)} ${code === 'ENOENT' ? `was not found. ${fix}` : 'may not be run. Make it executable'}.`,
    );
  }
}

/** A path that no program takes for an option, nor `awk` or `env` for an assignment. */
export function asArgument(path: string): string {
  return (/^-|^[^/]*=/.test(path) ? `./${path}` : path).replaceAll('/', sep);
}

/** The absolute path of the program of this name, if it can be found. */
export function findProgram(name: string, cwd: string): string | undefined {
  const { PATH = '', PATHEXT = '.COM;.EXE;.BAT;.CMD' } = process.env;
  const folders = withSlashes(name).includes('/') ? ['.'] : [...(ON_WINDOWS ? ['.'] : []), ...PATH.split(delimiter)];
  const endings = ['', ...(ON_WINDOWS ? PATHEXT.split(';') : [])];
  const paths = folders.flatMap((folder) =>
    endings.map((ending) => absolutePath(cwd, folder.replace(/^"(.*)"$/, '$1'), name + ending)),
  );
  // An alias comes last, since Windows ships one for `python` that only offers to install it.
  return paths.find((path) => mayStat(path, true)?.kind === 'file') ?? paths.find(isStoreAlias);
}

/** Windows has no mode for this, so there any file may be a program. */
export function isExecutable(path: string): boolean {
  if (ON_WINDOWS) return true;
  const mode = mayStat(path, true)?.mode ?? 0;
  return (mode & 0o111) !== 0;
}

/** The programs of the Microsoft Store are links of a kind that can be started, but not followed. */
function isStoreAlias(path: string): boolean {
  if (!ON_WINDOWS || !/\.exe$/i.test(path)) return false;
  try {
    statOf(path, true);
    return false;
  } catch (error) {
    // In a folder that may not be entered, the name itself cannot be looked at either.
    return codeOf(error) === 'EACCES' && !!mayStat(path);
  }
}

/** Ends at once every program that is running. */
export function killPrograms(): void {
  for (const pid of running) killTree(pid, 'SIGKILL');
}

async function exitOf(
  child: ChildProcess,
  signal: AbortSignal,
  onStart: Start['onStart'],
): Promise<[number | null, string | null]> {
  const { pid = 0 } = child;
  let tree: number[] = [];
  let timer: NodeJS.Timeout | undefined;
  const end = (): void => {
    tree = killTree(pid, 'SIGTERM');
    timer = setTimeout(() => killTree(pid, 'SIGKILL'), GRACE_MS);
  };
  if (pid) {
    running.add(pid);
    signal.addEventListener('abort', end);
    onStart?.(pid);
  }
  try {
    return (await once(child, 'exit')) as [number | null, string | null];
  } finally {
    running.delete(pid);
    signal.removeEventListener('abort', end);
    clearTimeout(timer);
    // What outlives a program that was ended could still write to its output.
    for (const one of tree.slice(1)) mayKill(one, 'SIGKILL');
  }
}

/** Nothing can be done about a failure to write here, and the work must not stop for it. */
function writeToStderr(bytes: Buffer): void {
  if (process.stderr.listenerCount('error') === 0) process.stderr.on('error', () => {});
  process.stderr.write(bytes);
}
