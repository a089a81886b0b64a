// `watch`: a line for each event, or with --exec a program for each.

import { setTimeout as sleep } from 'node:timers/promises';
import { compile } from '../../compile.js';
import { inFull } from '../../disk/paths.js';
import { mayStat, TICK_MS } from '../../disk/stat.js';
import { asArgument, findProgram, isExecutable, killPrograms, Program } from '../../exec/program.js';
import { printable } from '../../messages.js';
import { cwdOf } from '../../search/options.js';
import { startWatcher } from '../../watch/watch.js';
import type { WatchEvent, WatchOptions } from '../../watch/watch.js';
import type { Invocation } from '../arguments.js';
import { matchLayout } from '../find.js';
import { announceWatch, printMessage, write } from '../output.js';
import { UsageError } from '../words.js';
import { interruptibly } from './interrupt.js';

// Events that are closer together than this are one burst, up to the second.
const BURST_MS = 60;
const LONGEST_BURST_MS = 1_000;
// A search may come long after a run, so the times of so many are kept.
const MOST_RUNS = 10_000;

export function runWatch(invocation: Invocation): Promise<number> {
  const { patterns, options, json } = invocation;
  refuseProgramAfterDashes(invocation);
  const { names } = compile(patterns);
  const { cells } = matchLayout(names);
  return interruptibly(async ({ signal }) => {
    const program =
      options.exec && new Program(options.exec, ['path', 'event'], names, cwdOf(options), options.onWarning);
    const commands = program && new Commands(program, signal);
    const watcher = startWatcher(
      patterns,
      { ...options, exec: undefined, signal } as WatchOptions,
      commands?.wasRunning,
    );
    await watcher.ready.then(announceWatch);
    for await (const event of watcher) {
      if (commands) commands.add(event);
      else
        await write(`${(json ? [JSON.stringify(event)] : [event.type, ...cells(event)]).map(printable).join('\t')}\n`);
    }
    await commands?.running;
    return 0;
  }, killPrograms);
}

/** Other tools take their program after `--`. Here those words would be patterns, and the watch would seem to work. */
export function refuseProgramAfterDashes({ afterDashes, options }: Invocation): void {
  const [first = ''] = afterDashes;
  const name = first.replace(/\s[^]*/, '');
  const cwd = cwdOf(options);
  if (!name || (!name.includes('/') && mayStat(inFull(cwd, first))) || !findProgram(name, cwd)) return;
  if (name.includes('/') && !isExecutable(inFull(cwd, name))) return;
  throw new UsageError(
    `The words after -- are patterns. To run a program, write: --exec ${printable(afterDashes.join(' '))}`,
  );
}

/** Runs each distinct command line of a burst once, one at a time. */
class Commands {
  running: Promise<void> | undefined;
  readonly #waiting = new Map<string, Record<string, string>>();
  readonly #runs: { start: number; end: number }[] = [];
  #events = 0;

  constructor(
    private readonly program: Program,
    private readonly signal: AbortSignal,
  ) {}

  add({ type, path, params }: WatchEvent): void {
    const values = { ...params, path: asArgument(path), event: type };
    this.#waiting.set(JSON.stringify(this.program.argumentsFor(values)), values);
    this.#events++;
    this.running ??= this.#runAll();
  }

  /** For the time of a file, whose clock may be a tick behind, and has fractions that `Date.now` cuts off. */
  readonly wasRunning = (time: number): boolean =>
    this.#runs.some(({ start, end }) => time >= start - TICK_MS && time < end + 1);

  async #runAll(): Promise<void> {
    const { signal } = this;
    let seen = -1;
    for (const [line, values] of this.#waiting) {
      for (let waited = 0; seen !== (seen = this.#events) && waited < LONGEST_BURST_MS; waited += BURST_MS)
        await sleep(BURST_MS);
      if (signal.aborted) break;
      this.#waiting.delete(line);
      const run = { start: Date.now(), end: Infinity };
      this.#runs.push(run);
      if (this.#runs.length > MOST_RUNS) this.#runs.shift();
      const failure = await this.program.run({ values, signal }).catch((error: Error) => error.message);
      run.end = Date.now();
      if (failure && !signal.aborted) printMessage('red', failure);
    }
    this.running = undefined;
  }
}
