// What a mirror wants on disk: one output for each destination, with the source that wins it or the group that is
// gathered there. A watch keeps this up to date scope by scope.

import { eachWithPauses } from '../../disk/pace.js';
import type { Pausable } from '../../disk/pace.js';
import { inFull, isAtOrInside, PathMap } from '../../disk/paths.js';
import type { Scope } from '../../disk/paths.js';
import type { Conflict } from '../../errors.js';
import { quote, setting } from '../../messages.js';
import { foldCase } from '../../pattern/index.js';
import type { ParsedPattern, PathMatch } from '../../pattern/index.js';
import { firstPattern, sortByPath, sortNaturally } from '../../search/sort.js';
import { howToTellApart } from '../../transfer/conflicts.js';
import { shownPath } from '../../transfer/sources.js';
import type { Step } from '../../transfer/task.js';
import type { Call } from '../rules/call.js';
import type { Rule } from '../rules/rule.js';
import type { Scan } from './scan.js';

/** A source, and the rule that takes it. The step's `destination` is the name of its output, so any hash is still open. */
interface Source {
  readonly rule: Rule;
  readonly step: Step;
  /** Under `gather`: all sources of the group, in their order. */
  readonly gathered?: readonly Step[];
}

export interface WantedOutput extends Source {
  readonly key: string;
  /** Several sources have its destination, and none may win. */
  readonly conflicts?: Conflict[];
}

export function sourcesOf({ step, gathered }: WantedOutput): readonly Step[] {
  return gathered ?? [step];
}

/** What one rule has found. */
interface Found {
  /** By the absolute path of the source, and where its disk ignores letter case, by that in small letters too. */
  steps: PathMap<Step>;
  folded: Map<string, Step> | undefined;
  missing: string[];
}

export class Wanted {
  readonly byKey = new Map<string, WantedOutput>();
  /** All the sources of a key, where there are several or they are gathered. */
  readonly #shared = new Map<string, Map<Step, Rule>>();
  readonly #found: Found[];

  constructor(private readonly call: Call) {
    this.#found = call.rules.map(({ sources }) => ({
      steps: new PathMap(),
      folded: sources.searcher.list.settings.foldLiterals ? new Map() : undefined,
      missing: [],
    }));
  }

  /** Puts what was found in place of what the scope had. `touched` gets each key that this concerns, wanted or not. */
  *update(scans: readonly Scan[], scope: Scope | undefined, touched: Set<string>): Pausable<void> {
    for (const { rule, steps, missing, conflicts } of scans) {
      const found = this.foundBy(rule);
      found.missing = [...missing.keys()];
      const refused = new Set(conflicts.map(({ from }) => inFull(rule.cwd, from)));
      const isUnseen = (origin: string): boolean =>
        refused.has(origin) || this.isMissing(rule, origin) || !!this.call.events?.isUnreadable(origin);
      yield* eachWithPauses(found.steps.pathsIn(scope), (origin) => {
        if (!isUnseen(origin)) this.#remove(rule, origin, touched);
      });
      yield* eachWithPauses(steps, (step) => {
        this.#remove(rule, step.origin, touched);
        this.#add(rule, step, touched);
      });
    }
    for (const [key, sources] of this.#shared) {
      if (touched.has(key)) this.byKey.set(key, this.#choose(key, sources));
      if (sources.size === 1 && !this.byKey.get(key)?.gathered) this.#shared.delete(key);
    }
  }

  foundBy({ index }: Rule): Found {
    return this.#found[index] as Found;
  }

  /** Whether a source lies in a folder that is missing or not mounted. */
  isMissing(rule: Rule, origin: string): boolean {
    return this.foundBy(rule).missing.some((folder) => isAtOrInside(origin, folder));
  }

  /** The step of a source that the rule takes, in any spelling that the disk allows. */
  stepOf(rule: Rule, source: string): Step | undefined {
    const { steps, folded } = this.foundBy(rule);
    return steps.get(source) ?? folded?.get(foldCase(source));
  }

  keyOf(rule: Rule, { destination, origin }: Step): string {
    return this.call.names.keyOf(destination, rule.options.gather ? '' : origin);
  }

  /** The output of a source, by the first rule that takes it. */
  ofSource(source: string): WantedOutput | undefined {
    for (const rule of this.call.rules) {
      const step = this.stepOf(rule, source);
      if (step) return this.byKey.get(this.keyOf(rule, step));
    }
    return undefined;
  }

  /** The output with no hash whose name is this absolute path. */
  at(path: string): WantedOutput | undefined {
    const want = this.byKey.get(this.call.names.comparable(path));
    return want?.rule.hashes ? undefined : want;
  }

  /** The sources that lead to an output, those that an overlay hides too. */
  originsOf({ key, step }: WantedOutput): string[] {
    return [...(this.#shared.get(key)?.keys() ?? [step])].map(({ origin }) => origin);
  }

  #add(rule: Rule, step: Step, touched: Set<string>): void {
    const { steps, folded } = this.foundBy(rule);
    steps.set(step.origin, step);
    folded?.set(foldCase(step.origin), step);
    const key = this.keyOf(rule, step);
    touched.add(key);
    const first = this.byKey.get(key);
    if (!first) this.byKey.set(key, { key, rule, step });
    if (!first && !rule.options.gather) return;
    const shared = this.#shared.get(key) ?? new Map(first && [[first.step, first.rule]]);
    this.#shared.set(key, shared.set(step, rule));
  }

  #remove(rule: Rule, origin: string, touched: Set<string>): void {
    const { steps, folded } = this.foundBy(rule);
    const step = steps.get(origin);
    if (!step) return;
    steps.delete(origin);
    folded?.delete(foldCase(origin));
    const key = this.keyOf(rule, step);
    touched.add(key);
    const shared = this.#shared.get(key);
    shared?.delete(step);
    if (shared?.size) return;
    this.#shared.delete(key);
    this.byKey.delete(key);
  }

  /** A group counts as one source. Under `overlay`, the last rule or pattern wins. */
  #choose(key: string, shared: ReadonlyMap<Step, Rule>): WantedOutput {
    const sources = [...new Set(shared.values())].flatMap((rule): Source[] => {
      const steps = [...shared.keys()].filter((step) => shared.get(step) === rule);
      return rule.options.gather ? [{ rule, ...groupOf(steps, rule) }] : steps.map((step) => ({ rule, step }));
    });
    sources.sort((a, b) => rankOf(a) - rankOf(b));
    const last = { key, ...(sources.at(-1) as Source) };
    const ranksDiffer = new Set(sources.map(rankOf)).size === sources.length;
    if (sources.length === 1 || (ranksDiffer && this.call.options.overlay)) return last;
    const overlay = ranksDiffer ? `, or ${setting('overlay')} for the later one to win` : '';
    return { ...last, conflicts: conflictsOf(sources, overlay) };
  }
}

/** The sources in their order, and the step of the whole: that of the first, with only the values that `to` uses. */
function groupOf(steps: readonly Step[], { sources, options: { sort } }: Rule): { step: Step; gathered: Step[] } {
  const { list } = sources.searcher;
  const byPattern = (sort ?? 'patterns') === 'patterns' && list.positive.length > 1;
  const ranked = steps.map((step) => ({
    step,
    path: step.pair.from,
    rank: byPattern ? firstPattern(list, step.match as PathMatch) : 0,
  }));
  const sorted = (sort ?? 'natural') === 'natural' ? sortNaturally(ranked) : sortByPath(ranked);
  const gathered = sorted.sort((a, b) => a.rank - b.rank).map(({ step }) => step);

  const first = gathered[0] as Step;
  // A function does not say which values it uses, so those count that all the sources share.
  const isOfGroup = ([name, value]: [string, string]): boolean =>
    sources.mapping.template?.names.includes(name) ?? gathered.every(({ pair }) => pair.params[name] === value);
  const params = Object.fromEntries(Object.entries(first.pair.params).filter(isOfGroup));
  return { step: { ...first, pair: { ...first.pair, params } }, gathered };
}

function rankOf({ rule, step }: Source): number {
  return rule.index * 2 ** 20 + rule.sources.mapping.list.patterns.indexOf(step.match?.pattern as ParsedPattern);
}

function conflictsOf(sources: Source[], otherFix: string): Conflict[] {
  sources.sort(({ step: a }, { step: b }) => (a.pair.from < b.pair.from ? -1 : Number(a.pair.from > b.pair.from)));
  return sources.map(({ step, rule }, index) => {
    const rival = sources[index === 0 ? 1 : 0] as Source;
    const by = rival.rule === rule ? '' : `, by rule ${rival.rule.index + 1},`;
    const gather = rival.rule === rule ? `, or ${rule.isListed ? 'gather: true' : setting('gather')} to join them` : '';
    const fix = howToTellApart(step, rival.step, rule) + otherFix + gather;
    const reason = `${quote(rival.step.pair.from)}${by} has the same destination; ${fix}`;
    return { from: step.pair.from, to: shownPath(step.pair.to), reason };
  });
}
