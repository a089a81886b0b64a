// A checksum of all that a run has left in step: each pair, what it was made from, and its output. Where the next run
// finds the same, it has nothing to do, and need not read the records. A seal is only a cache, and may go at any time.

import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { inTurns } from '../disk/pace.js';
import type { Pausable } from '../disk/pace.js';
import { folderOf } from '../disk/paths.js';
import { birthOf, mayRead, mayStat, stampOf } from '../disk/stat.js';
import { checksumOf } from '../state/files.js';
import type { Step } from './step.js';
import type { Mirror } from './mirror.js';
import type { Output } from './outputs.js';
import { outputStampOf } from './ownership.js';
import type { Entry } from './record.js';
import type { Rule } from './rule.js';

// A record with fewer entries is read in no time.
const MANY_OUTPUTS = 200;
const TEXT_AT_ONCE = 16_384;

export class Seal {
  readonly #path: string;

  private constructor(private readonly mirror: Mirror) {
    this.#path = `${mirror.state}/seals/${checksumOf([...mirror.records.keys()].join())}`;
  }

  /** Undefined for a call that looks at more than the sources and their outputs. */
  static of(mirror: Mirror): Seal | undefined {
    const { watch, dryRun, manifest } = mirror.options;
    const looksFurther = ({ options, depends, sources }: Rule): unknown =>
      options.force || options.clean || depends || sources.mapping.hashes;
    return watch || dryRun || manifest || mirror.rules.some(looksFurther) ? undefined : new Seal(mirror);
  }

  /** Whether it is that of these rules, and their records are as they were then. Call it with the locks held. */
  isUnbroken(): boolean {
    return mayRead(this.#path).startsWith(this.#heading());
  }

  /** Whether these steps, and the files at their destinations, are those that were sealed. */
  *holdsFor(steps: ReadonlyMap<Rule, readonly Step[]>): Pausable<boolean> {
    const sum = new Sum();
    for (const [rule, own] of steps) {
      yield* inTurns(own, (step) => {
        const there = mayStat(step.destination);
        sum.add(rule, step, {
          inputs: rule.inputsOf(step),
          stamp: there ? outputStampOf(there) : '',
          birth: there ? birthOf(there) : '',
        });
      });
    }
    return mayRead(this.#path) === this.#heading() + sum.end();
  }

  /** At the end of a run, with the locks held. It seals only records that have each output of the call, and nothing else. */
  *write(): Pausable<void> {
    const { rules, records, outputs } = this.mirror;
    const all = [...records.values()];
    let unsealed = all.reduce((count, { entries }) => count + entries.size, 0);
    if (unsealed < MANY_OUTPUTS || unsealed !== outputs.byKey.size || !all.every((record) => record.isTidy)) return;
    const sum = new Sum();
    for (const rule of rules) {
      yield* inTurns(rule.outputs.values(), (output) => {
        if (!isPlain(output)) return;
        sum.add(rule, output.step, output.entry as Entry);
        unsealed--;
      });
    }
    if (unsealed > 0) return;
    try {
      fs.mkdirSync(folderOf(this.#path), { recursive: true, mode: 0o700 });
      fs.writeFileSync(this.#path, this.#heading() + sum.end(), { mode: 0o600 });
    } catch {
      // The next run reads the records.
    }
  }

  /** Stands for the rules, their records, and the folders whose loss or unmounting a run would refuse. */
  #heading(): string {
    const facts = this.mirror.rules.map((rule) => [
      rule.author,
      !!rule.options.allowEmpty,
      [rule.record.path, rule.oldRecordPath].map((path) => mayStat(path)).map((stat) => stat && stampOf(stat)),
      Object.values(rule.sourceFolders())
        .flat()
        .map((folder) => mayStat(folder, true)?.device),
    ]);
    return checksumOf(JSON.stringify(facts));
  }
}

/** It has one source, is recorded as made from that, and has read and emitted no other file. */
function isPlain({ rule, step, entry, others, failure }: Output): boolean {
  if (!entry || others || failure || rule.record.get(step.destination) !== entry) return false;
  const { depends, asks, emits } = entry.details ?? {};
  return entry.origin === step.origin && entry.author.id === rule.author.id && !(depends ?? asks ?? emits);
}

class Sum {
  readonly #hash = createHash('sha256');
  #text = '';

  add({ index }: Rule, { pair }: Step, { inputs, stamp, birth }: Pick<Entry, 'inputs' | 'stamp' | 'birth'>): void {
    this.#text += `${index}\0${pair.from}\0${pair.to}\0${inputs}\0${stamp}\0${birth}\0`;
    if (this.#text.length < TEXT_AT_ONCE) return;
    this.#hash.update(this.#text);
    this.#text = '';
  }

  end(): string {
    return this.#hash.update(this.#text).digest('hex');
  }
}
