// What one rule hides from the searches of the others: its outputs, and the files that it could have made.

import { isInside } from '../../disk/paths.js';
import { mayStat } from '../../disk/stat.js';
import { groupBy } from '../../groups.js';
import { quote } from '../../messages.js';
import { PathFilter } from '../../search/filter.js';
import { Reach } from '../rules/reach.js';
import type { Rule } from '../rules/rule.js';
import type { BuildState } from './outputs.js';

export class HiddenFiles {
  readonly #reaches = new Map<Rule, Reach>();
  /** The files that no record has, each with the rule that hides it. */
  readonly #unknown = new Map<string, Rule>();

  constructor(private readonly build: BuildState) {
    const { call } = build;
    const meetings = call.folders.flatMap((folder) => call.rulesOver(folder).map((rule) => ({ folder, rule })));
    for (const [rule, own] of groupBy(meetings, (one) => one.rule)) {
      const folders = own.map(({ folder }) => folder).filter((folder) => folder !== rule.sources.fixed);
      rule.sources.reserved.partly = { folders, hides: (path) => this.#hides(path, rule) };
    }
  }

  /** Call it before each search, since what a rule could make depends on the folders that it matches. */
  forget(): void {
    this.#reaches.clear();
  }

  /** Call it once all outputs are made. */
  warn(): void {
    const { call, outputs } = this.build;
    const told = new Set<Rule>();
    for (const [path, rule] of this.#unknown) {
      if (told.has(rule) || outputs.isOwn(path) || !mayStat(path)) continue;
      told.add(rule);
      const message =
        `${quote(rule.filter.fromCwd(path))} is no source for any other rule, since rule ${rule.index + 1} could have made it. ` +
        'If it is an old output, delete it. If it is a source, move it, or give that rule a to of its own.';
      call.options.onWarning?.({ code: 'WARN_STATE', message });
    }
    this.#unknown.clear();
  }

  #hides(path: string, from: Rule): boolean {
    const { call, records } = this.build;
    if (records.get(path)) return true;
    const maker = call.rules.find((rule) => rule !== from && this.#couldHaveMade(rule, path));
    if (maker) this.#unknown.set(path, maker);
    return !!maker;
  }

  #couldHaveMade(rule: Rule, path: string): boolean {
    const { sources } = rule;
    if (!sources.fixed || !isInside(path, sources.fixed)) return false;
    // Without what other rules hide, or two rules could ask each other for ever.
    const filter = (): PathFilter => new PathFilter(sources.searcher.list, sources.options, sources.cwd);
    if (!this.#reaches.has(rule)) this.#reaches.set(rule, new Reach(sources, filter()));
    return !!this.#reaches.get(rule)?.has(path);
  }
}
