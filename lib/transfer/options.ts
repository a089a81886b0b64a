import { OptionError } from '../errors.js';
import { nearest } from '../suggest.js';
import { checkOption, isRecord } from '../pattern/arguments.js';
import type { Patterns } from '../pattern/types.js';
import type { FilterOptions } from '../pattern/write/filters.js';
import { quote } from '../printable.js';
import type { FindOptions } from '../walk/options.js';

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

export const OPTIONS_OF: Record<Operation, string[]> = {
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
