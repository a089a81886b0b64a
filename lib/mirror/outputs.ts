// What a mirror wants on disk: one output for each destination, with the source that wins it. A watch keeps this up to
// date scope by scope.

import { inTurns } from '../disk/pace.js';
import type { Pausable } from '../disk/pace.js';
import { folderOf, inFull, PathMap } from '../disk/paths.js';
import type { Scope } from '../disk/paths.js';
import type { Conflict } from '../errors.js';
import { quote, setting } from '../messages.js';
import { UNKNOWN_HASH } from '../pattern/index.js';
import type { ParsedPattern } from '../pattern/index.js';
import { howToTellApart } from '../transfer/conflicts.js';
import type { Step } from './step.js';
import { plainNameOf } from '../transfer/sources.js';
import type { Job } from './jobs.js';
import type { Mirror } from './mirror.js';
import type { Details, Entry } from './record.js';
import type { Rule } from './rule.js';

interface Choice {
  rule: Rule;
  step: Step;
}

/** What went into an output, or into a failed try. */
export type Inputs = Pick<Details, 'depends' | 'asks'> & { inputs: string };

export class Output implements Choice {
  /** The further sources that have this destination. */
  others: Choice[] | undefined;
  /** What stands on disk for it, which may be out of date, and what that emitted. */
  entry: Entry | undefined;
  emitted: Entry[] | undefined;
  /** Paths that it is about to write, and that the key does not show. */
  coming: string[] | undefined;
  /** The record had nothing at its path. */
  isNew = false;
  /** Under `watch`, it is not tried again until an input changes or it is `due`. */
  failure: (Inputs & { message: string; due?: boolean }) | undefined;
  job: Job | undefined;

  constructor(
    readonly key: string,
    public rule: Rule,
    public step: Step,
  ) {}

  choices(): Choice[] {
    return [{ rule: this.rule, step: this.step }, ...(this.others ?? [])];
  }
}

/** The absolute path of a step's destination, with UNKNOWN_HASH for any hash. */
export function nameOfStep(step: Step, { sources, cwd }: Rule): string {
  return sources.mapping.hashes ? inFull(cwd, sources.pathFor(step, UNKNOWN_HASH)) : step.destination;
}

export class Outputs {
  readonly byKey = new Map<string, Output>();
  readonly failed = new Set<Output>();
  /** Under `watch`: the outputs that have named a file to `depend`, or a source to `outputOf`. Some may no longer do so. */
  readonly readers = new PathMap<Set<Output>>();
  /** By the paths that no key shows: those with a hash, and those that were emitted. */
  readonly #claims = new Map<string, Output>();
  readonly #byPlainName: boolean;

  constructor(private readonly mirror: Mirror) {
    this.#byPlainName = !!(mirror.options.manifest ?? mirror.options.overlay);
  }

  /** `name` has UNKNOWN_HASH for any hash. Unless plain names count, only the hash will tell whether two such are one. */
  keyOf(name: string, origin: string): string {
    if (!name.includes(UNKNOWN_HASH)) return this.mirror.comparable(name);
    return this.#byPlainName ? this.mirror.comparable(plainNameOf(name)) : `${name}\0${origin}`;
  }

  /** Puts these steps in place of what the rule had in the scope, and adds each output that this concerns to `touched`. */
  *update(
    rule: Rule,
    steps: readonly Step[],
    scope: Scope | undefined,
    touched: Set<Output>,
    stays: (origin: string) => boolean,
  ): Pausable<void> {
    const gone = new Set(rule.outputs.pathsIn(scope));
    const leave = (origin: string, output: Output): void => {
      const [first, ...others] = output.choices().filter((one) => one.rule !== rule || one.step.origin !== origin);
      if (first) Object.assign(output, first, { others: others[0] && others });
      else this.byKey.delete(output.key);
      touched.add(output);
    };
    yield* inTurns(steps, (step) => {
      const key = this.keyOf(step.destination, step.origin);
      const before = rule.outputs.get(step.origin);
      const known = this.byKey.get(key);
      if (before) gone.delete(step.origin);
      if (before && before !== known) leave(step.origin, before);
      const output = known ?? new Output(key, rule, step);
      const other = known?.others?.find((one) => one.rule === rule && one.step.origin === step.origin);
      if (!known) this.byKey.set(key, output);
      else if (known.rule === rule && known.step.origin === step.origin) known.step = step;
      else if (other) other.step = step;
      else (known.others ??= []).push({ rule, step });
      rule.note(step.origin, output);
      touched.add(output);
    });
    for (const origin of gone) {
      if (stays(origin)) continue;
      leave(origin, rule.outputs.get(origin) as Output);
      rule.outputs.delete(origin);
    }
  }

  isWanted(output: Output): boolean {
    return this.byKey.get(output.key) === output;
  }

  /** Lets the last rule or pattern win under `overlay`. It gives the conflicts where none may. */
  choose(output: Output): Conflict[] {
    if (!output.others) return [];
    const rankOf = ({ rule, step }: Choice): number =>
      rule.index * 2 ** 20 + rule.sources.mapping.list.patterns.indexOf(step.match?.pattern as ParsedPattern);
    const choices = output.choices().sort((a, b) => rankOf(a) - rankOf(b));
    const differ = new Set(choices.map(rankOf)).size === choices.length;
    Object.assign(output, choices.at(-1), { others: choices.slice(0, -1) });
    if (differ && this.mirror.options.overlay) return [];
    const overlay = differ ? `, or ${setting('overlay')} for the later one to win` : '';
    choices.sort(({ step: a }, { step: b }) => (a.pair.from < b.pair.from ? -1 : Number(a.pair.from > b.pair.from)));
    return choices.map(({ step, rule }, index) => {
      const { pair } = step;
      const rival = choices[index === 0 ? 1 : 0] as Choice;
      const fix = howToTellApart(step, rival.step, rule) + overlay;
      const by = rival.rule === rule ? '' : `, by rule ${rival.rule.index + 1},`;
      return {
        from: pair.from,
        to: shownPath(pair.to),
        reason: `${quote(rival.step.pair.from)}${by} has the same destination; ${fix}`,
      };
    });
  }

  /** The output that is at this absolute path, or is to be. */
  at(path: string): Output | undefined {
    const key = this.mirror.comparable(path);
    const plain = this.byKey.get(key);
    if (plain && !plain.rule.sources.mapping.hashes) return plain;
    const output = this.#claims.get(key);
    if (!output || !this.isWanted(output)) return undefined;
    const paths = [
      output.entry?.path ?? '',
      ...(output.emitted ?? []).map((one) => one.path),
      ...(output.coming ?? []),
    ];
    return paths.some((one) => this.mirror.comparable(one) === key) ? output : undefined;
  }

  claim(output: Output, path: string): void {
    this.#claims.set(this.mirror.comparable(path), output);
    (output.coming ??= []).push(path);
  }

  /** Sets what stands on disk for an output. */
  stand(output: Output, entry: Entry | undefined, emitted?: Entry[]): void {
    const { manifest } = this.mirror;
    for (const old of output.entry ? [output.entry, ...(output.emitted ?? [])] : []) {
      manifest?.delete(old);
      if (this.#claims.get(this.mirror.comparable(old.path)) === output)
        this.#claims.delete(this.mirror.comparable(old.path));
    }
    output.entry = entry;
    output.emitted = emitted;
    if (!entry || (!manifest && !entry.details)) return;
    for (const one of [entry, ...(emitted ?? [])]) {
      manifest?.add(one);
      if (one.details?.name ?? one.details?.main) this.#claims.set(this.mirror.comparable(one.path), output);
    }
  }

  /** The output of a source, by the first rule that takes it. */
  of(source: string): Output | undefined {
    for (const rule of this.mirror.rules) {
      const found = rule.stepOf(source);
      if (found) return found.output;
    }
    return undefined;
  }

  /** Under `watch`: makes a change of this file bring the output up again. */
  listen(output: Output, path: string): void {
    const { events } = this.mirror;
    if (!events) return;
    this.readers.set(path, (this.readers.get(path) ?? new Set<Output>()).add(output));
    events.enter(folderOf(path));
  }

  /** Why an output may not be at this absolute path, if it may not. */
  whyRefused(path: string): string | undefined {
    const { rules, manifest } = this.mirror;
    if (manifest && this.mirror.comparable(path) === this.mirror.comparable(manifest.path))
      return 'the destination is the manifest; choose another name for one of them';
    for (const rule of rules) {
      const taken = rule.wouldTake(path);
      if (taken === 'inside')
        return 'the output would be inside a folder that is mirrored; choose a destination outside it';
      if (!taken) continue;
      const of = rules.length > 1 ? ` of rule ${rule.index + 1}` : '';
      const shown = quote(shownPath(rule.filter.fromCwd(path)));
      return `the output ${shown} would itself be a source${of}; write it elsewhere, or leave such files out with ${setting('exclude', 'GLOB')}`;
    }
    return undefined;
  }
}

/** With `[hash]` for a hash that is not known. */
export function shownPath(path: string): string {
  return path.replace(new RegExp(UNKNOWN_HASH, 'gu'), '[hash]');
}
