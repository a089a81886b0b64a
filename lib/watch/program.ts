// Runs the program that `exec` names. No shell sees its arguments. It stays in our process group, so it has the
// terminal, and a signal to the whole job reaches it.

import { spawn, spawnSync } from 'node:child_process';
import type { ChildProcess, StdioOptions } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, sep } from 'node:path';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { absolutePath, append, withSlashes } from '../disk/paths.js';
import { mayList, mayStat } from '../disk/stat.js';
import { codeOf } from '../errors.js';
import type { Warn } from '../errors.js';
import { namesFlags, nearest, printable, quote } from '../messages.js';
import { own } from '../options.js';
import { ON_WINDOWS } from '../pattern/index.js';
import { statusOf } from '../state/lock.js';
import { newTag } from '../transfer/files.js';

const PLACEHOLDER = /\{(\w*)\}/g;
// How long a program has to end by itself once it is asked to, and how long its last messages may take.
const GRACE_MS = 2_000;
const LAST_WORDS_MS = 30;

const running = new Set<number>();
/** Both ends of pipes that have a name, made several at a time. */
const spareFifos: [read: number, write: number][] = [];

/** It cannot be started, whatever it is given. */
export class ProgramError extends Error {}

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
  #isMissing: boolean | undefined;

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
    const fifo = stdio && takeFifo();
    const streams: (Readable | null)[] = fifo ? [new Socket({ fd: fifo[0], readable: true, writable: false })] : [];
    const messages: Buffer[] = [];
    let child: ChildProcess;
    try {
      // Node starts no .cmd file without a shell. cross-spawn quotes each argument for that shell.
      const start = ON_WINDOWS ? (await import('cross-spawn')).default : spawn;
      signal.throwIfAborted();
      // cross-spawn hands a program that it cannot find to cmd.exe, whose exit code does not always tell.
      if ((this.#isMissing ??= ON_WINDOWS && !findProgram(name, this.cwd))) throw this.#cannotStart('ENOENT');
      const said = fifo?.[1] ?? 'pipe';
      const channels: StdioOptions = stdio ? [stdio[0] ?? 'ignore', stdio[1] ?? said, said] : 'inherit';
      const options = { cwd: this.cwd, env: { ...process.env, PWD: this.cwd }, stdio: channels };
      child = start(name, this.argumentsFor(values, sources), options);
    } finally {
      for (const descriptor of [...(stdio ?? []), fifo?.[1]]) if (descriptor !== undefined) fs.closeSync(descriptor);
    }
    const open = [...streams, child.stdout, child.stderr].filter((stream) => !!stream);
    let hear = (chunk: Buffer): unknown => messages.push(chunk);
    const ended = Promise.allSettled(
      open.map((stream) =>
        once(
          stream.on('data', (chunk: Buffer) => hear(chunk)),
          'end',
        ),
      ),
    );
    const [status, by] = await exitOf(child, signal, onStart).catch((error: unknown) => {
      throw ['ENOENT', 'EACCES'].includes(codeOf(error) ?? '') ? this.#cannotStart(codeOf(error)) : error;
    });
    // A child in the background may hold the pipe open for good, and nobody waits for that.
    await Promise.race([ended, sleep(LAST_WORDS_MS).then(() => new Promise(setImmediate))]);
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
  return folders
    .flatMap((folder) => endings.map((ending) => absolutePath(cwd, folder.replace(/^"(.*)"$/, '$1'), name + ending)))
    .find((path) => mayStat(path, true)?.kind === 'file');
}

/** Ends at once every program that is running. */
export function killPrograms(): void {
  for (const pid of running) killTree(pid, 'SIGKILL');
}

/** Signals a process and the descendants that can still be found, and returns their ids. */
export function killTree(pid: number, signal: NodeJS.Signals): number[] {
  if (ON_WINDOWS && spawnSync('taskkill', ['/pid', String(pid), '/t', '/f']).status === 0) return [];
  const tree = [pid];
  const parents = ON_WINDOWS ? [] : listParents();
  for (const one of tree) for (const [child, parent] of parents) if (parent === one) tree.push(child as number);
  for (const one of tree) mayKill(one, signal);
  return tree;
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

function listParents(): number[][] {
  if (process.platform === 'linux') {
    return (mayList('/proc') ?? []).filter(Number).map((pid) => [Number(pid), Number(statusOf(pid)[1])]);
  }
  const lines = String(spawnSync('ps', ['-A', '-o', 'pid=', '-o', 'ppid=']).stdout).split('\n');
  return lines.map((line) => line.trim().split(/\s+/).map(Number));
}

function mayKill(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch {
    // It has ended already.
  }
}

/** Node's pipes are sockets, which cannot be opened as /dev/stderr, and to open a file so would empty it. */
function takeFifo(): [read: number, write: number] | undefined {
  if (ON_WINDOWS || spareFifos.length > 0) return spareFifos.pop();
  const { O_RDONLY, O_NONBLOCK } = fs.constants;
  const tag = newTag();
  const paths = Array.from({ length: 8 }, (_, index) => append(tmpdir(), `named-glob-${tag}-${index}`));
  if (spawnSync('mkfifo', ['-m', '600', ...paths]).status !== 0) return undefined;
  for (const path of paths) {
    spareFifos.push([fs.openSync(path, O_RDONLY | O_NONBLOCK), fs.openSync(path, 'w')]);
    fs.unlinkSync(path);
  }
  return spareFifos.pop();
}

/** Nothing can be done about a failure to write here, and the work must not stop for it. */
function writeToStderr(bytes: Buffer): void {
  if (process.stderr.listenerCount('error') === 0) process.stderr.on('error', () => {});
  process.stderr.write(bytes);
}
