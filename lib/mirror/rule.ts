// One rule of a mirror: its sources, what its outputs are made from, and the record that it shares with those of its `to`.

import { folderOf, isAtOrInside, PathMap } from '../disk/paths.js';
import { mayStat, realPathOf, stampOf } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import { OptionError } from '../errors.js';
import { foldCase, leadingLiterals, literalOf, printParts, variablesOf } from '../pattern/index.js';
import type { ParsedPattern, Part, Patterns, Target } from '../pattern/index.js';
import type { PathFilter } from '../search/filter.js';
import { fixedFoldersOf, literalStartOf } from '../search/options.js';
import { checksumOf, statePath } from '../state/files.js';
import { goesWhole } from '../transfer/select.js';
import type { Step } from './step.js';
import { Sources } from '../transfer/sources.js';
import { Program } from '../watch/program.js';
import type { MirrorOptions } from './config.js';
import { Depends } from './depends.js';
import type { Mirror } from './mirror.js';
import type { Output } from './outputs.js';
import type { Author, MirrorRecord } from './record.js';

export class Rule {
  readonly sources: Sources;
  readonly cwd: string;
  readonly record: MirrorRecord;
  /** What its entries in the record say of it. */
  readonly author: Author;
  readonly program: Program | undefined;
  /** Its outputs are more than copies. */
  readonly makes: boolean;
  /** Its `to` is a function, or has the caller's own filters. Closures share their text, so it has no identity. */
  readonly isCode: boolean;
  readonly depends: Depends | undefined;
  /** What each of its sources goes to, by absolute path. */
  readonly outputs = new PathMap<Output>();
  /** The fixed folders that are missing or not mounted, under `watch`. */
  missing: string[] = [];
  /** That of the latest search. */
  filter!: PathFilter;
  readonly #key: string;
  readonly #folded = new Map<string, string>();
  readonly #holders = new Map<string, boolean>();
  readonly #starts: string[];

  constructor(
    readonly index: number,
    readonly from: Patterns,
    readonly to: Target,
    readonly options: MirrorOptions,
    private readonly mirror: Mirror,
  ) {
    const { transform, exec, key, depends, filters = {}, root } = options;
    const sources = (this.sources = new Sources(
      from,
      to,
      { ...options, realpath: false, overlay: false, ifExists: 'overwrite' },
      true,
    ));
    const { cwd, fixed = cwd, mapping } = sources;
    const { template, list } = mapping;
    sources.leavesHashOpen = true;
    this.cwd = cwd;
    if (transform && exec) throw new OptionError('transform and exec both make the output. Give only one of them.');
    this.program = exec && new Program(exec, ['from', 'to'], list.names, cwd, options.onWarning);
    if (mapping.hashes && this.program?.uses('to')) {
      throw new OptionError(
        ':{@hash} is known only once the output is made, so there is no {to} to give. Let the program print the output.',
      );
    }
    this.makes = !!(transform ?? exec);
    const made = this.makes && [exec, key ?? [String(transform), process.env.NODE_ENV, mirror.configFile?.text]];
    this.#key = made || key !== undefined ? ` ${checksumOf(JSON.stringify(made || key))}` : '';
    this.isCode =
      !template || variablesOf(template).some((one) => one.filters.some(({ name }) => Object.hasOwn(filters, name)));
    this.#starts = list.alternatives.map((one) => literalStartOf(one, options, cwd));

    const [realCwd, real] = [realPathOf(cwd), realPathOf(fixed)];
    this.author = { id: checksumOf(JSON.stringify([realCwd, [from].flat(), root])), cwd, realCwd, fixed, real };
    const identity = template ? this.#identityOf(template, real) : [real, String(to)];
    this.record = mirror.recordAt(`${checksumOf(JSON.stringify(identity))}${this.isCode ? '.code' : ''}`, this);
    if (depends?.length) this.depends = new Depends(depends, this, mirror);
  }

  /** Where version 1 kept its record. */
  get oldRecordPath(): string {
    return statePath(this.mirror.state, 'mirrors', this.cwd, [this.from].flat(), String(this.to), this.options.root);
  }

  /** A text that changes with all that is known to go into the output before it is made. */
  inputsOf(step: Step, stat = this.statOf(step)): string {
    const stamp = stat ? stampOf(stat) : '';
    return this.depends ? `${stamp}${this.#key} ${this.depends.stampFor(step.pair.params)}` : stamp + this.#key;
  }

  /** A source that is a link is read by what makes the output, and so counts as what it leads to. */
  statOf({ stat, origin }: Step): Stat | undefined {
    return this.makes && stat.kind === 'link' ? mayStat(origin, true) : stat;
  }

  note(origin: string, output: Output): void {
    this.outputs.set(origin, output);
    if (this.sources.searcher.list.settings.foldLiterals) this.#folded.set(foldCase(origin), origin);
  }

  /** The step of a source that it takes, in any spelling that the disk allows. */
  stepOf(source: string): { step: Step; output: Output } | undefined {
    const origin =
      this.outputs.has(source) || this.#folded.size === 0 ? source : (this.#folded.get(foldCase(source)) ?? source);
    const output = this.outputs.get(origin);
    const step = output?.choices().find((one) => one.rule === this && one.step.origin === origin)?.step;
    return output && step && { step, output };
  }

  useFilter(filter: PathFilter): void {
    this.filter = filter;
    this.#holders.clear();
  }

  /** Whether a file at this absolute path would be a source: as a match, or inside a folder that goes whole. */
  wouldTake(path: string): 'match' | 'inside' | undefined {
    const { sources } = this;
    if (!this.#starts.some((start) => isAtOrInside(sources.comparable(path), sources.comparable(start))))
      return undefined;
    const isHeld = (folder: string): boolean => {
      if (folder === this.cwd || folder === folderOf(folder)) return false;
      if (!this.#holders.has(folder)) {
        const match = this.filter.wouldFind(folder, true);
        this.#holders.set(folder, (!!match && goesWhole(match)) || isHeld(folderOf(folder)));
      }
      return this.#holders.get(folder) as boolean;
    };
    if (isHeld(folderOf(path))) return 'inside';
    return this.filter.wouldFind(path, false) && 'match';
  }

  /** The folders that its sources lie in. A pattern with no magic is one too, where it names a folder. */
  sourceFolders(): { fixed: string[]; named: string[] } {
    const { list } = this.sources.mapping;
    const named = this.#starts.filter((_, index) =>
      list.alternatives[index]?.segments.every((one) => literalOf(one) !== undefined),
    );
    return { fixed: fixedFoldersOf(list, this.options, this.cwd), named };
  }

  /** The same for all the ways to spell `to`. */
  #identityOf({ alternatives }: ParsedPattern, real: string): unknown[] {
    const { fixed = '' } = this.sources;
    return alternatives.map((alternative) => {
      const rest = alternative.segments.slice(leadingLiterals(alternative).length);
      const start = real + literalStartOf(alternative, this.options, this.cwd).slice(fixed.length);
      const parts = rest.map(({ parts, takes }) => [takes, ...parts.map(identityOfPart)]);
      return [this.sources.comparable(start), parts, rest.length > 0 && alternative.folder];
    });
  }
}

function identityOfPart(part: Part): unknown {
  return part.kind === 'variable'
    ? [part.name, ...part.variable.filters.map(({ name, args }) => [name, ...args])]
    : printParts([part]);
}
