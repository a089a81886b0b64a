// One rule of a mirror: its sources, what its outputs are made from, and the name of its record.

import { folderOf, foldersAbove, inFull, isAtOrInside, parentOf } from '../../disk/paths.js';
import { mayStat, realPathOf, stampOf } from '../../disk/stat.js';
import type { Stat } from '../../disk/stat.js';
import { OptionError } from '../../errors.js';
import { Program } from '../../exec/program.js';
import { leadingLiterals, literalOf, PatternList, printParts, toNormalPath, variablesOf } from '../../pattern/index.js';
import type { ParsedPattern, Part, Patterns } from '../../pattern/index.js';
import { PathFilter } from '../../search/filter.js';
import { fixedFoldersOf, literalStartOf } from '../../search/options.js';
import { checksumOf } from '../../state/files.js';
import type { Mapping, Target } from '../../template/mapping.js';
import { goesWhole } from '../../transfer/select.js';
import { Sources } from '../../transfer/sources.js';
import type { Step } from '../../transfer/task.js';
import type { MirrorOptions } from '../config.js';
import type { Loading } from '../inputs/loading.js';
import type { Author, Inputs } from '../record/entry.js';
import type { StateFolder } from '../record/state-folder.js';
import { Depends } from './depends.js';
import { wouldFind } from './reach.js';
import { Recipe } from './recipe.js';
import { hasReferences } from './urls.js';

export const NO_CHAINS =
  'No rule takes the outputs of another: do both steps in one transform, with build.emit for a second file, or run a second mirror';

export class Rule {
  readonly sources: Sources;
  readonly cwd: string;
  /** What its entries in the record say of it. */
  readonly author: Author;
  /** Rules with one `to` share a record. */
  readonly recordName: string;
  readonly program: Program | undefined;
  readonly hashes: boolean;
  /** Its `to` is a function, or has the caller's own filters. Closures share their text, so it has no identity. */
  readonly isCode: boolean;
  readonly depends: Depends | undefined;
  readonly recipe: Recipe;
  /** It stands for the rule among the tags of reads. */
  readonly tag: string;
  /** Where each alternative of `from` starts: the absolute path of its plain segments. */
  readonly starts: string[];
  #filter: PathFilter | undefined;
  #unfiltered: PathFilter | undefined;
  /** By folder: whether it goes whole, or lies in one that does. */
  readonly #goesWhole = new Map<string, boolean>();

  constructor(
    readonly index: number,
    readonly from: Patterns,
    readonly to: Target,
    readonly options: MirrorOptions,
    loading: Loading,
    state: StateFolder,
    /** It is one of the `rules` of a config. */
    readonly isListed: boolean,
  ) {
    const { transform, exec, depends, filters = {}, root } = options;
    this.sources = new Sources(from, to, { ...options, overlay: false, ifExists: 'overwrite' }, true);
    this.sources.leavesHashOpen = true;
    const { cwd, fixed = cwd, mapping } = this.sources;
    const { template, list } = mapping;
    this.cwd = cwd;
    this.hashes = mapping.hashes;
    if (transform && exec) throw new OptionError('transform and exec both make the output. Give only one of them.');
    this.program = exec && new Program(exec, ['from', 'to'], list.names, cwd, options.onWarning);
    if (this.hashes && this.program?.uses('to')) {
      throw new OptionError(
        ':{@hash} is known only once the output is made, so there is no {to} to give. Let the program print the output.',
      );
    }
    if (options.gather && exec) checkLineOfGroup(exec, options.gather, mapping);
    this.recipe = new Recipe(options, cwd, loading);
    this.isCode =
      !template || variablesOf(template).some((one) => one.filters.some(({ name }) => Object.hasOwn(filters, name)));
    this.starts = list.alternatives.map((one) => literalStartOf(one, options, cwd));

    const [realCwd, real] = [realPathOf(cwd), realPathOf(fixed)];
    const idOf = (patterns: readonly string[]): string => state.idOf([realCwd, patterns, root]);
    const base = list.hasExclusions ? idOf(list.positive.map(({ source }) => source)) : undefined;
    this.author = { id: idOf([from].flat()), cwd, realCwd, fixed, real, base };
    const identity = template ? this.#identityOf(template, state.stored(real)) : [state.stored(real), String(to)];
    this.recordName = checksumOf(JSON.stringify(identity)) + (this.isCode ? '.code' : '');
    this.tag = checksumOf(this.author.id + this.recordName + this.recipe.stamp.id).slice(0, 8);
    if (depends?.length) this.depends = new Depends(depends, this.sources);
  }

  /** Whether the output of a step is more than a copy. */
  makes({ destination }: Step): boolean {
    const { transform, exec, gather } = this.options;
    return !!(transform ?? exec ?? gather) || this.corrects(destination);
  }

  /** Whether it corrects the references in a file of this name. */
  corrects(name: string): boolean {
    return !!this.options.references && hasReferences(name);
  }

  /** All that is known to go into the output before it is made. */
  inputsOf({ step, gathered }: { step: Step; gathered?: readonly Step[] }): Inputs {
    return {
      source: this.statOf(step),
      recipe: this.recipe.stamp,
      depends: this.depends?.stampFor(step.pair.params) ?? '',
      gathered: gathered?.map((one) => [one.origin, stampOf(this.statOf(one))]),
    };
  }

  /** A source that is a link counts as what it leads to, where that is read to make the output or its name. */
  statOf(step: Step): Stat {
    const { stat, origin } = step;
    const isRead = stat.kind === 'link' && (this.hashes || this.makes(step));
    return (isRead && mayStat(origin, true)) || stat;
  }

  /** The step, with the path that it has with this hash. */
  withHash(step: Step, hash: string): Step {
    const to = this.sources.pathFor(step, hash);
    return { ...step, pair: { ...step.pair, to }, destination: inFull(this.cwd, to) };
  }

  /** That of the latest search. */
  get filter(): PathFilter {
    return (this.#filter ??= this.sources.searcher.newFilter());
  }

  useFilter(filter: PathFilter): void {
    this.#filter = filter;
    this.#goesWhole.clear();
  }

  /** Whether a file at this absolute path would be a source: as a match, or inside a folder that goes whole. */
  wouldTake(path: string): 'match' | 'inside' | undefined {
    const { sources } = this;
    if (!this.starts.some((start) => isAtOrInside(sources.comparable(path), sources.comparable(start))))
      return undefined;
    if (this.#isSentWhole(folderOf(path))) return 'inside';
    return wouldFind(this.filter, this.sources, path, false) && 'match';
  }

  /** Whether it would take a source but for an exclusion. `shown` is the path as the search gave it. */
  onlyExcludes(origin: string, shown: string): boolean {
    const { list } = this.sources.searcher;
    this.#unfiltered ??= new PathFilter(
      new PatternList(list.positive, list.settings),
      { root: this.options.root },
      this.cwd,
    );
    let [isMatched, isExcluded] = [false, false];
    let normal = toNormalPath(shown, list.settings.windows).path;
    for (const path of [origin, ...foldersAbove(origin)]) {
      if (normal === '') break;
      const isFolder = path !== origin;
      const match = wouldFind(this.#unfiltered, this.sources, path, isFolder);
      if (match && (!isFolder || goesWhole(match))) isMatched = true;
      if (this.filter.staysBehind(path, normal, isFolder)) isExcluded = true;
      normal = parentOf(normal);
    }
    return isMatched && isExcluded;
  }

  /** The folders that its sources lie in. A pattern with no magic is one too, where it names a folder. */
  sourceFolders(): { fixed: string[]; named: string[] } {
    const { list } = this.sources.mapping;
    const named = this.starts.filter((_, index) =>
      list.alternatives[index]?.segments.every((one) => literalOf(one) !== undefined),
    );
    return { fixed: fixedFoldersOf(list, this.options, this.cwd), named };
  }

  #isSentWhole(folder: string): boolean {
    if (folder === this.cwd || folder === folderOf(folder)) return false;
    if (!this.#goesWhole.has(folder)) {
      const match = wouldFind(this.filter, this.sources, folder, true);
      this.#goesWhole.set(folder, (!!match && goesWhole(match)) || this.#isSentWhole(folderOf(folder)));
    }
    return this.#goesWhole.get(folder) as boolean;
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

function checkLineOfGroup(exec: readonly string[], gather: unknown, { list, template }: Mapping): void {
  const args = exec.slice(1);
  if (typeof gather === 'function' && args.some((argument) => argument.includes('{from}')))
    throw new OptionError(
      'What gather gives goes to the stdin of the program, so there is no {from}. Leave that out, or set gather: true',
    );
  const ofGroup = args.filter((argument) => !argument.includes('{from}'));
  const gathered = list.names.filter((name) => template && !template.names.includes(name));
  const name = gathered.find((one) => ofGroup.some((argument) => argument.includes(`{${one}}`)));
  if (name === undefined) return;
  throw new OptionError(
    `{${name}} has several values in one group. Use it in an argument with {from}, which is repeated for each source, or leave it out.`,
  );
}

function identityOfPart(part: Part): unknown {
  return part.kind === 'variable'
    ? [part.name, ...part.variable.filters.map(({ name, args }) => [name, ...args])]
    : printParts([part]);
}
