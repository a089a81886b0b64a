// `copy`, `move`, `link` and `mapPaths`, from their options to their result.

import { runAtOnce, runInSlices } from '../disk/pace.js';
import type { Pausable } from '../disk/pace.js';
import { inFull } from '../disk/paths.js';
import { statOf } from '../disk/stat.js';
import { OptionError } from '../errors.js';
import type { Conflict, Pair } from '../errors.js';
import { nearest, quote } from '../messages.js';
import { checkOption, isRecord } from '../options.js';
import { warnOfName } from '../pattern/index.js';
import type { FilterOptions, Params, Patterns, Target } from '../pattern/index.js';
import type { FindOptions } from '../search/options.js';
import type { Located, Run } from '../search/searcher.js';
import { apply } from './apply.js';
import { applyWithJournal, Journal } from './journal.js';
import { Places } from './places.js';
import { plan } from './plan.js';
import type { Batch, Plan } from './plan.js';
import { Contents, entriesOf, goesWhole } from './select.js';
import { countersFor, Sources } from './sources.js';
import { LeftBehind, reviewItems, reviewMatches, warnOfNothingToSend } from './warnings.js';

export type Operation = 'copy' | 'move' | 'link';

export const IF_EXISTS = ['error', 'skip', 'overwrite', 'update'] as const;
export type IfExists = (typeof IF_EXISTS)[number];

/** How far a transfer is. `from` and `to` are the pair that has just been finished. */
export interface Progress {
  done: number;
  total: number;
  from: string;
  to: string;
}

/** The options of `mapPaths`. */
export interface MapOptions<P extends Patterns = string> extends FindOptions<P>, FilterOptions {}

/** The options of `copy`, `move` and `link`. */
export interface TransferOptions<P extends Patterns = string> extends MapOptions<P> {
  /** What to do where a destination exists. `'update'` overwrites if the source is newer or differs in size. */
  ifExists?: IfExists;
  /** Checks and returns the plan, and changes nothing. */
  dryRun?: boolean;
  /** Called after each pair. */
  onProgress?: (progress: Progress) => void;
  /** For `copy`: copies what each link leads to, inside folders too. */
  dereference?: boolean;
  /** For `move`: the file to write the plan to before it acts, for `undo`. */
  journal?: string;
  /** The folder for stored state. The default is `NAMED_GLOB_STATE`, or else the platform's usual one. */
  stateDir?: string;
}

/** The options that `copy`, `move`, `link` and `mirror` all know. The compiler keeps the list complete. */
export const SHARED_OPTIONS = Object.keys({
  absolute: 0,
  allowWindowsEscape: 0,
  braceExpandMax: 0,
  cwd: 0,
  dot: 0,
  dotRelative: 0,
  dryRun: 0,
  exclude: 0,
  filters: 0,
  follow: 0,
  fs: 0,
  gitignore: 0,
  has: 0,
  ignore: 0,
  includeChildMatches: 0,
  magicalBraces: 0,
  mark: 0,
  matchBase: 0,
  maxDepth: 0,
  nobrace: 0,
  nocase: 0,
  nodir: 0,
  noext: 0,
  noglobstar: 0,
  nonegate: 0,
  normalize: 0,
  nosort: 0,
  onProgress: 0,
  onWarning: 0,
  platform: 0,
  posix: 0,
  realpath: 0,
  root: 0,
  scurry: 0,
  signal: 0,
  sort: 0,
  stat: 0,
  stateDir: 0,
  strict: 0,
  where: 0,
  windowsPathsNoEscape: 0,
  withFileTypes: 0,
} satisfies Record<Exclude<keyof TransferOptions, 'ifExists' | 'dereference' | 'journal'>, 0>);

const OPTIONS_OF: Record<Operation, string[]> = {
  copy: [...SHARED_OPTIONS, 'ifExists', 'dereference'],
  move: [...SHARED_OPTIONS, 'ifExists', 'journal'],
  link: [...SHARED_OPTIONS, 'ifExists'],
};

/** What other tools call an option. */
const ELSEWHERE = new Map([
  ['overwrite', "ifExists: 'overwrite'"],
  ['force', "ifExists: 'overwrite'"],
  ['update', "ifExists: 'update'"],
  ['dry', 'dryRun'],
]);

export function checkTransferOptions(call: string, options: TransferOptions, known: readonly string[]): void {
  checkOption('options', options, isRecord(options), 'an object');
  const { ifExists, onProgress, onWarning, dereference, journal, stateDir } = options;
  const isPath = (value: unknown): boolean => typeof value === 'string' && value !== '' && !value.includes('\0');
  checkOption('ifExists', ifExists, IF_EXISTS.includes(ifExists as IfExists), `one of ${IF_EXISTS.join(', ')}`);
  checkOption('onProgress', onProgress, typeof onProgress === 'function', 'a function');
  checkOption('onWarning', onWarning, typeof onWarning === 'function', 'a function');
  checkOption('dereference', dereference, typeof dereference === 'boolean', 'true or false');
  checkOption('journal', journal, isPath(journal), 'the path of a file');
  checkOption('stateDir', stateDir, isPath(stateDir), 'the path of a folder');

  const bare = (name: string): string => name.replace(/[-_]/g, '').toLowerCase();
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || known.includes(name)) continue;
    const misspelled = known.find((real) => bare(real) === bare(name));
    if (misspelled) throw new OptionError(`${quote(name)} is not an option. Write ${misspelled}.`);
    const meant = ELSEWHERE.get(name) ?? nearest(name, known);
    const fix = meant ? `Did you mean ${meant}?` : 'Leave it out.';
    onWarning?.({ code: 'WARN_OPTION', message: `${call} has no option ${quote(name)}, and ignores it. ${fix}` });
  }
}

/** The outcome of a transfer. In a dry run, `done` is what would be done. */
export interface TransferResult<P extends Patterns = string> {
  done: Pair<Params<P>>[];
  skipped: Pair<Params<P>>[];
}

/** How the command keeps its journals: in which folder, and with none if they cannot be written. */
export interface History {
  state: string;
  start(plan: Plan, cwd: string): Journal | undefined;
}

export async function transfer(
  operation: Operation,
  from: Patterns,
  to: Target,
  given: TransferOptions = {},
  history?: History,
): Promise<TransferResult> {
  checkTransferOptions(operation, given, OPTIONS_OF[operation]);
  // Under realpath, a link would stand for what it leads to, and that would be moved.
  const options = { ...given, realpath: false, dereference: operation === 'copy' && given.dereference };
  const sources = new Sources(from, to, options, true, history?.state);
  const planned = await planBatch(sources, await gather(operation, sources, { reviewed: true }));
  if (!options.dryRun) {
    const file = operation === 'move' ? options.journal : undefined;
    const journal = file ? Journal.ofMove(file, planned, sources.cwd) : history?.start(planned, sources.cwd);
    await (journal ? applyWithJournal(planned, options, journal) : apply(planned, options));
  }
  return { done: planned.actions.map(({ pair }) => pair), skipped: planned.skipped };
}

// The steps from a search to a plan, with their warnings. Every transfer and every pass of a mirror takes them.

/** Searches, and says which matches go where. */
export async function gather(operation: Operation, sources: Sources, run: Run): Promise<Batch> {
  const { options, cwd, fixed, mapping } = sources;
  const leftBehind = options.onWarning && run.reviewed ? new LeftBehind(sources) : undefined;
  const found = await sources.searcher.all({ ...run, reviewed: false, onListing: leftBehind?.onListing });
  const conflicts: Conflict[] = [];
  const entries = await runInSlices(entriesOf(sources, found, conflicts), options.signal);
  if (leftBehind) {
    reviewMatches(sources, found);
    if (found[0] && entries.length === 0) warnOfNothingToSend(sources, found[0]);
    leftBehind.warn(found);
  }
  const template = mapping.template?.source;
  return {
    operation,
    entries,
    conflicts,
    options,
    cwd,
    fixed,
    template,
    places: new Places(),
    contents: new Contents(sources, run),
  };
}

export function planBatch(sources: Sources, batch: Batch): Promise<Plan> {
  const { onWarning, signal } = sources.options;
  return runInSlices(plan(batch, onWarning && ((going) => reviewItems(sources, batch, going))), signal);
}

export async function pairsOf(from: Patterns, to: Target, options: MapOptions = {}): Promise<Pair[]> {
  const sources = new Sources(from, to, options, false);
  return runInSlices(pairEach(sources, await sources.searcher.all()), options.signal);
}

export function pairsOfSync(from: Patterns, to: Target, options: MapOptions = {}): Pair[] {
  const sources = new Sources(from, to, options, false);
  return runAtOnce(pairEach(sources, sources.searcher.allSync()));
}

function* pairEach(sources: Sources, found: Located[]): Pausable<Pair[]> {
  const { mapping, cwd, options } = sources;
  const isFolder = (path: string): boolean => statOf(inFull(cwd, path))?.kind === 'folder';
  // The numbers and the hashes are those that a transfer would give, which passes over such folders.
  const counted =
    mapping.counters.length > 0 ? found.filter(({ path, split }) => goesWhole(split) || !isFolder(path)) : found;
  const counters = yield* countersFor(mapping, counted, cwd);
  let doubtful = !options.onWarning;
  if (options.onWarning) reviewMatches(sources, found);
  return counted.map(({ path, split }) => {
    const { to, params } = mapping.map(split, path, counters.get(path));
    const pair = { from: path, to: sources.underRoot(to), params };
    doubtful ||= warnOfName(mapping, split, pair, () => isFolder(path));
    return pair;
  });
}
