// Hears what one try of a transform does, and puts each read where it counts: in the log, or among its own inputs.

import { extname } from 'node:path';
import { lastName } from '../../disk/paths.js';
import { mayRead, mayStat, TICK_MS } from '../../disk/stat.js';
import { observed, unobserved } from '../../observe/wrappers.js';
import type { Access, Listener } from '../../observe/wrappers.js';
import { checksumOf } from '../../state/files.js';
import { shownPath } from '../../transfer/sources.js';
import type { Build } from '../config.js';
import type { ObservedReads } from '../known/observed.js';
import type { BuildState } from '../known/outputs.js';
import { runsOfLetters } from '../known/read-log.js';
import type { LiveRead } from '../known/read-log.js';
import { sourcesOf } from '../known/wanted.js';
import type { WantedOutput } from '../known/wanted.js';
import { inputOf, pathOfInput, VARIABLE, variablesAmong } from '../recipe/input.js';
import { wordsOf } from '../recipe/mentions.js';
import { moved } from '../record/entry.js';
import type { Observed, Read } from '../record/entry.js';
import type { Rule } from '../rules/rule.js';
import type { Reads } from './reads.js';

// A larger source is no page that names a layout.
const LARGEST_PAGE = 2 ** 22;

const underWay = new Set<Observation>();

/**
 * For work that outlives the transform or the config that started it, as a plugin of esbuild does. What it reads may be
 * for any transform that is under way.
 */
export const LATE: Listener = {
  onAccess: (path, access) => underWay.forEach((observation) => observation.onAccess(path, access)),
  onProcess() {},
};

export class Observation implements Listener {
  readonly #reads: ObservedReads;
  readonly #audience: Pick<Read, 'rule' | 'ending'>;
  readonly #since: number;
  readonly #startedAt = Date.now();
  /** Each access with its path as it was given, so that a repeat costs nothing. */
  readonly #heard = new Set<string>();
  readonly #claimed = new Set<LiveRead>();
  #hasStartedProcess = false;
  #hasDeclared = false;

  constructor(
    private readonly want: WantedOutput,
    private readonly own: Reads,
    private readonly build: BuildState,
  ) {
    const { rule, step } = want;
    this.#reads = build.outputs.observed as ObservedReads;
    this.#audience = {
      rule: checksumOf(rule.author.id + rule.recordName),
      ending: extname(shownPath(step.destination)),
    };
    this.#since = this.#reads.log.reads.length;
  }

  /** Runs a transform. What the mirror does for it, in the methods of `build`, is not the transform's reading. */
  run<T>(transform: (build: Build) => T, build: Build): T {
    underWay.add(this);
    const depend: Build['depend'] = (...files) => {
      this.#hasDeclared = true;
      unobserved(() => build.depend(...files));
    };
    const outputOf: Build['outputOf'] = (source) => unobserved(() => build.outputOf(source));
    return observed(this, () => transform({ ...build, depend, outputOf }));
  }

  onAccess(given: string, access: Access): void {
    if (!underWay.has(this)) return LATE.onAccess(given, access);
    if (this.#heard.has(access + given)) return;
    this.#heard.add(access + given);
    const { call, outputs } = this.build;
    const { rule } = this.want;
    const real = this.#reads.filter.pathOf(given);
    if (real === undefined) return;
    const path = moved(real, rule.author.realCwd, rule.cwd);
    if (access === 'write') return this.#reads.log.noteWritten(path);
    if (call.isBookkeeping(path) || rule.depends?.has(path)) return;
    if (outputs.isOwn(path)) return this.own.depend(path);
    if (access === 'names' && outputs.isFolderOfOutputs(path)) return this.own.dependOnNames(path);
    this.#claim(inputOf(path, access), this.#wordFor(path), access === 'module');
    if (access === 'module')
      for (const name of variablesIn(mayRead(path))) this.#claim(VARIABLE + name, undefined, false);
  }

  onProcess(): void {
    this.#hasStartedProcess = true;
  }

  /** Call it when the try is over, however that was. */
  end(hasSucceeded: boolean): Observed {
    const { log } = this.#reads;
    underWay.delete(this);
    for (const live of this.#claimed) {
      const path = pathOfInput(live.read.input);
      if (this.#wasWritten(live, path)) log.retract(live);
      else if (this.own.has(path) && --live.claims === 0) log.retract(live);
    }
    if (hasSucceeded && this.#hasStartedProcess && !this.#hasDeclared) warnOfProcess(this.want.rule);
    const { destination } = this.want.step;
    const hasSuspects = log.noteTry({
      output: destination,
      rule: this.#audience.rule,
      since: this.#since,
      reads: this.#claimed,
      hasSucceeded,
    });
    const result = {
      log: log.id,
      since: this.#since,
      count: log.reads.length,
      ...this.#audience,
      words: this.#words(),
      output: hasSuspects || log.words.has(this.#audience.rule) ? destination : undefined,
    };
    log.noteUse(result);
    return result;
  }

  #claim(input: string, word: string | undefined, isModule: boolean): void {
    const output = word === undefined ? undefined : this.want.step.destination;
    const live = this.#reads.log.note(input, { ...this.#audience, word, output }, isModule);
    if (!live || this.#claimed.has(live)) return;
    this.#claimed.add(live);
    live.claims++;
  }

  /** For its own source: the name without the ending. A layout can be a page too, and other pages name it so. */
  #wordFor(path: string): string | undefined {
    const { rule, step, gathered } = this.want;
    const own = gathered ? this.build.wanted.stepOf(rule, path) : undefined;
    const isOwn = own ? this.build.wanted.keyOf(rule, own) === this.want.key : path === step.origin;
    return isOwn ? lastName(path).replace(/(?<=.)\.[^.]*$/, '') : undefined;
  }

  /** A temporary file has gone by now, and what a process has written shows only by its time. */
  #wasWritten({ read, isModule }: LiveRead, path: string): boolean {
    if (isModule || read.stamp === '' || read.word !== undefined || path.startsWith(VARIABLE)) return false;
    const stat = mayStat(path, true);
    return !stat || (this.#hasStartedProcess && stat.kind === 'file' && stat.changed >= this.#startedAt - TICK_MS / 2);
  }

  /** The names of the rule's other sources that this one's has in it. */
  #words(): string[] | undefined {
    const known = this.#reads.log.words.get(this.#audience.rule);
    if (!known) return undefined;
    const words = new Set<string>();
    for (const { origin, stat } of sourcesOf(this.want)) {
      const text = stat.size > LARGEST_PAGE ? '' : mayRead(origin);
      for (const run of new Set(['', ...runsOfLetters(text)]))
        for (const word of known.get(run) ?? []) if (word === run || text.includes(word)) words.add(word);
    }
    return words.size > 0 ? [...words] : undefined;
  }
}

/** Those that are set and stand in the code as a word, and those that it plainly looks up. */
function variablesIn(code: string): Set<string> {
  const lookedUp = [...code.matchAll(/\benv(?:\.|\[["'])(\w+)/g)].map(([, name]) => name as string);
  return new Set([...lookedUp, ...variablesAmong(wordsOf(code))]);
}

function warnOfProcess({ options, isListed, index }: Rule): void {
  if (options.depends !== undefined) return;
  const message =
    `${isListed ? `A transform of rule ${index + 1}` : 'The transform'} starts a process, and what that reads cannot be seen. ` +
    'Name those files in depends or build.depend. If it reads only the source, add depends: []';
  options.onWarning?.({ code: 'WARN_STATE', message });
}
