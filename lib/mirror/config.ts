// What `mirror` is given: one rule or several, with their options.

import { isRecord, isStrings } from '../checks.js';
import { inRule, OptionError } from '../errors.js';
import type { Pair } from '../errors.js';
import { checkOptions } from '../option-checks.js';
import { callsOf, optionsOf } from '../options.js';
import { checkNames, parseList, readSettings } from '../pattern/index.js';
import type { Params, Patterns } from '../pattern/index.js';
import { cwdOf } from '../search/options.js';
import { createMapping } from '../template/mapping.js';
import type { Target } from '../template/mapping.js';
import type { MapOptions, TransferOptions, TransferResult } from '../transfer/options.js';
import type { EventOptions } from '../watch/events.js';
import type { Loading } from './inputs/loading.js';

/** The outcome of one pass of `mirror`. `skipped` has what was up to date. */
export interface MirrorResult<P extends Patterns = string> extends TransferResult<P> {
  removed: Pair<Params<P>>[];
}

/** The third argument of a transform. Paths are from `cwd`, or file URLs. */
export interface Build {
  /** The absolute path of the source, for a compiler that reads it by itself. Of a group, it is the first. */
  readonly source: string;
  /** The absolute path of the folder that `from`, `to` and these paths start at. */
  readonly cwd: string;
  /** Names files that this output was made from. They are remembered and watched, even if the transform then throws. */
  depend(...files: (string | URL)[]): void;
  /** Adds an output at `name` from the folder of the main one. `[hash]` in the name is the main one's. */
  emit(name: string, content: string | Uint8Array): void;
  /** The path of the output of that source, once it is made. This output is made again when the answer changes. */
  outputOf(source: string | URL): Promise<string | undefined>;
  /** Aborts when the output is no longer wanted. */
  readonly signal: AbortSignal;
}

/** One source of a group, as a `gather` function gets it. */
export interface Gathered<P extends Patterns = string> {
  path: string;
  params: Params<P>;
  content: Buffer;
}

/** The content of an output. With null there is none, and an earlier one is removed. */
export type Output = string | Uint8Array | null;

/** The options that a rule can have for itself. */
export interface RuleOptions<P extends Patterns = string>
  extends MapOptions<P>, Pick<TransferOptions, 'dereference' | 'into'> {
  /** Makes each output from the content of its source. */
  transform?: (content: Buffer, pair: Pair<Params<P>>, build: Build) => Output | Promise<Output>;
  /**
   * The sources that have one destination make one output: `true` joins them, and a function gives the content. The
   * pair then has the first source, and only the `params` that `to` uses.
   */
  gather?: boolean | ((sources: Gathered<P>[], pair: Pair<Params<P>>, build: Build) => Output | Promise<Output>);
  /** Makes the relative URLs in style sheets, and source map comments, lead to the outputs of the sources that they name. */
  references?: boolean;
  /** Makes each output with this program and its arguments, in which `{from}`, `{to}` and `{name}` are filled. */
  exec?: readonly string[];
  /** All outputs are made again when it changes. It takes the place of the code, the project and the environment. */
  key?: string;
  /** Further inputs. Where one changes, the outputs that agree with it on their shared variables are made again. */
  depends?: Patterns;
  /** Also removes the files that the rule could have made and does not make. */
  clean?: boolean;
  /** Makes every output again. */
  force?: boolean;
}

/** The options of `mirror`. */
export interface MirrorOptions<P extends Patterns = string>
  extends RuleOptions<P>, EventOptions, Pick<TransferOptions, 'dryRun' | 'onProgress' | 'overlay' | 'stateDir'> {
  /** Keeps this JSON file, which has the real name of each output by its plain name. */
  manifest?: string;
  /** Whether to remove the outputs that an edit of the config, or a new exclusion, has left. If not set, they get a warning. */
  prune?: boolean;
  /** With `false`, no function of Node is wrapped to see what transforms read. The whole project then counts. */
  observe?: boolean;
  /** The most outputs that are made at once. The default is 16, and for programs one for each core. */
  concurrency?: number;
  /** Goes on until `signal` aborts. */
  watch?: boolean;
  /** Under `watch`: called after the first pass, and after each later one that did something. */
  onUpdate?: (result: MirrorResult<P>) => void;
  /** Under `watch`: called for each pass that had a failure. */
  onError?: (error: Error) => void;
}

/** One rule of a config. */
export interface MirrorRule<P extends Patterns = string> extends RuleOptions<NoInfer<P>> {
  from: P;
  to: Target<NoInfer<P>>;
}

/** Several rules as one batch. The options beside `rules` hold for each. */
export interface MirrorConfig<From extends readonly Patterns[] = readonly Patterns[]> extends MirrorOptions {
  rules: { readonly [Index in keyof From]: MirrorRule<From[Index]> };
}

/** The file that a config came from, and how the command has loaded it. */
export interface ConfigFile {
  path: string;
  loading: Loading;
  /** Flags leave a part of it out. */
  isNarrowed: boolean;
  /** A watch has loaded it again, and must go on whatever it finds. */
  isReloaded: boolean;
  /** It is loaded once more if one of its files has changed while it was loading. */
  reloadsIfRacy: boolean;
}

/** What only the command gives. */
export interface FromCommand {
  config?: ConfigFile;
  onWhy?: (line: string) => void;
}

const OF_A_RULE = [
  'from',
  'to',
  'transform',
  'exec',
  'gather',
  'references',
  'key',
  'depends',
  'clean',
  'force',
  'dereference',
  'into',
];
const EXAMPLE = "{ from: 'src/**', to: 'dist/' }";

export function checkConfig(config: MirrorConfig): void {
  checkOptions('mirror', config, ['rules']);
  if (!Array.isArray(config.rules) || config.rules.length === 0) {
    throw new OptionError(`rules must be an array with at least one rule, as in rules: [${EXAMPLE}]`);
  }
  const variables = config.rules.flatMap((rule: MirrorRule<Patterns>, index) =>
    inRule(index, () => {
      if (!isRecord(rule as unknown) || rule.from === undefined || rule.to === undefined) {
        throw new OptionError(`It must be an object with from and to, such as ${EXAMPLE}`);
      }
      const build = [...OF_A_RULE, ...optionsOf('map')];
      const given = Object.entries(rule).flatMap(([name, value]) => (value === undefined ? [] : name));
      const misplaced = given.find((name) => !build.includes(name) && callsOf(name).includes('mirror'));
      if (misplaced) throw new OptionError(`${misplaced} is for the whole batch. Put it beside rules.`);
      checkOptions('mirror', rule, ['from', 'to']);
      return variablesIn(rule, config);
    }),
  );
  checkNames('where', Object.keys(config.where ?? {}), [...new Set(variables)]);
  checkNames('has', [config.has ?? []].flat(), [...new Set(variables)]);
}

/** A rule's own option takes the place of a shared one, but lists add up. A shared condition holds where its variable is. */
export function optionsOfRule(rule: MirrorRule<Patterns>, shared: MirrorOptions): MirrorOptions {
  const own = Object.fromEntries(Object.entries(rule).filter(([, value]) => value !== undefined)) as MirrorOptions;
  const names = shared.where || shared.has ? variablesToNarrow(rule, shared) : [];
  const both = (name: 'exclude' | 'ignore' | 'depends'): MirrorOptions =>
    shared[name] && own[name] && isStrings(shared[name]) && isStrings(own[name])
      ? { [name]: [shared[name], own[name]].flat() }
      : {};
  return {
    ...shared,
    ...((own.transform ?? own.exec) && { transform: undefined, exec: undefined }),
    ...own,
    ...{ ...both('exclude'), ...both('ignore'), ...both('depends') },
    where: {
      ...Object.fromEntries(Object.entries(shared.where ?? {}).filter(([name]) => names.includes(name))),
      ...own.where,
    },
    has: [[shared.has ?? []].flat().filter((name) => names.includes(name)), own.has ?? []].flat(),
    filters: shared.filters && own.filters ? { ...shared.filters, ...own.filters } : (own.filters ?? shared.filters),
    cwd: own.cwd ? cwdOf(own, cwdOf(shared)) : shared.cwd,
  };
}

/** A condition on a variable that is gathered would leave a part of each group. */
function variablesToNarrow(rule: MirrorRule<Patterns>, shared: MirrorOptions): string[] {
  const options = { ...shared, ...rule };
  if (!options.gather) return variablesIn(rule, shared);
  const settings = readSettings({ ...options, where: undefined, has: undefined, onWarning: undefined });
  const used =
    createMapping(rule.from, rule.to as Target, settings, { filters: { ...shared.filters, ...rule.filters } }).template
      ?.names ?? [];
  return variablesIn(rule, shared).filter((name) => used.includes(name));
}

function variablesIn(rule: MirrorRule<Patterns>, shared: MirrorOptions): string[] {
  return parseList(rule.from, readSettings({ ...shared, ...rule }), 'from').flatMap(({ excludes, names }) =>
    excludes ? [] : names,
  );
}
