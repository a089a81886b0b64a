// Makes the outputs of a mirror with the program that --exec names. No shell sees the arguments.

import { spawn, spawnSync } from 'node:child_process';
import type { ChildProcess, StdioOptions } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { availableParallelism } from 'node:os';
import spawnOnWindows from 'cross-spawn';
import { codeOf } from '../../errors.js';
import { nearest, quote } from '../../messages.js';
import { modeFor } from '../../mirror/maker.js';
import type { Maker } from '../../mirror/maker.js';
import { own } from '../../options.js';
import { compile, ON_WINDOWS } from '../../pattern/index.js';
import { cwdOf } from '../../search/options.js';
import type { Action } from '../../transfer/plan.js';
import type { Invocation } from '../arguments.js';
import { writeError } from '../output.js';

const PLACEHOLDER = /\{(\w*)\}/g;
// How long a program has to end by itself after Ctrl-C.
const GRACE_MS = 2_000;

export class Program {
  readonly concurrency = availableParallelism();
  readonly #running = new Set<ChildProcess>();
  readonly #names: string[];
  readonly #cwd: string;
  readonly #isMissing: boolean;
  #cannotStart: Error | undefined;

  constructor(
    private readonly line: string[],
    { patterns, options }: Invocation,
  ) {
    this.#names = ['from', 'to', ...compile(patterns).names];
    this.#cwd = cwdOf(options);
    this.#isMissing = ON_WINDOWS && !isOnWindowsPath(line[0] as string, this.#cwd);
    for (const [text, name = ''] of line.flatMap((argument) => [...argument.matchAll(/^\{(\w*)\}$/g)])) {
      const meant = this.#names.includes(name) ? undefined : name ? nearest(name, this.#names) : 'from';
      if (meant)
        options.onWarning?.({
          code: 'WARN_SYNTAX',
          message: `${text} is passed on as it is. Did you mean {${meant}}?`,
        });
    }
  }

  maker(stop: AbortController): Maker {
    stop.signal.addEventListener('abort', () => {
      this.kill('SIGTERM');
      setTimeout(() => this.kill('SIGKILL'), GRACE_MS).unref();
    });
    return {
      key: JSON.stringify(this.line),
      needsRealPath: this.#uses('to'),
      make: (action, path) => this.#run(action, path, stop),
    };
  }

  checkStarted(): void {
    if (this.#cannotStart) throw this.#cannotStart;
  }

  /** Ends the programs that are running, with all that they have started. */
  kill(signal: NodeJS.Signals): void {
    for (const child of this.#running) {
      const { pid } = child;
      try {
        if (pid && !ON_WINDOWS) process.kill(-pid, signal);
        else if (pid && spawnSync('taskkill', ['/pid', String(pid), '/t', '/f']).status !== 0) child.kill();
      } catch {
        // It has ended already.
      }
    }
  }

  #uses(name: string): boolean {
    return this.line.slice(1).some((argument) => argument.includes(`{${name}}`));
  }

  async #run(action: Action, path: string, stop: AbortController): Promise<void> {
    stop.signal.throwIfAborted();
    const messages: Buffer[] = [];
    if (this.#isMissing) throw this.#giveUp('ENOENT', stop);
    const child = this.#start(action, path);
    this.#running.add(child);
    for (const stream of [child.stdout, child.stderr]) stream?.on('data', (chunk: Buffer) => messages.push(chunk));
    const [status, signal] = (await once(child, 'close')
      .catch((error: unknown) => {
        const code = codeOf(error);
        throw code === 'ENOENT' || code === 'EACCES' ? this.#giveUp(code, stop) : error;
      })
      .finally(() => this.#running.delete(child))) as [number | null, string | null];
    // One write for each program keeps its messages together.
    if (messages.length > 0 && !this.#cannotStart) writeError(Buffer.concat(messages));
    // A program that was told to stop may have left its output unfinished, whatever its status says.
    stop.signal.throwIfAborted();
    if (status !== 0)
      throw new Error(
        `${this.line[0]} ${signal ? `was ended by ${signal}` : `exited with ${status}`} for ${action.pair.from}`,
      );
  }

  /** A program that cannot be started ends the whole run. */
  #giveUp(code: 'ENOENT' | 'EACCES', stop: AbortController): Error {
    const why =
      code === 'ENOENT'
        ? 'was not found. Install it, give its path, or run this through npx or an npm script'
        : 'may not be run. Make it executable';
    stop.abort((this.#cannotStart ??= new Error(`The program ${quote(this.line[0] as string)} ${why}.`)));
    return this.#cannotStart;
  }

  #start({ pair, source, stat }: Action, path: string): ChildProcess {
    const [program = '', ...templates] = this.line;
    const asPath = (text: string): string =>
      (text.startsWith('-') ? `./${text}` : text).replaceAll('/', ON_WINDOWS ? '\\' : '/');
    const values = { ...pair.params, from: asPath(pair.from), to: asPath(pair.to) };
    const fill = (text: string, name: string): string =>
      this.#names.includes(name) ? ((own(values, name) as string | undefined) ?? '') : text;
    const stdio: StdioOptions = ['ignore', 'pipe', 'pipe'];
    try {
      if (!this.#uses('from')) stdio[0] = fs.openSync(source, 'r');
      if (!this.#uses('to')) stdio[1] = fs.openSync(path, 'wx', modeFor(stat));
      const args = templates.map((template) => template.replace(PLACEHOLDER, fill));
      // Node starts no .cmd file without a shell. cross-spawn quotes each argument for that shell.
      return (ON_WINDOWS ? spawnOnWindows : spawn)(program, args, { cwd: this.#cwd, stdio, detached: !ON_WINDOWS });
    } finally {
      for (const descriptor of stdio) if (typeof descriptor === 'number') fs.closeSync(descriptor);
    }
  }
}

/** cross-spawn hands a program that it cannot find to cmd.exe, whose exit code does not always tell. */
function isOnWindowsPath(program: string, cwd: string): boolean {
  const { _parse } = spawnOnWindows as unknown as { _parse(...args: [string, string[], object]): { file?: string } };
  return !!_parse(program, [], { cwd }).file;
}
