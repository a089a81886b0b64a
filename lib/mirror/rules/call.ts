// What one call of `mirror` was given, which stays as it is for as long as the call lasts.

import { absolutePath, append, foldersAbove, isAtOrInside, lastName } from '../../disk/paths.js';
import { ignoresCase, mayStat, realPathOf } from '../../disk/stat.js';
import { OptionError } from '../../errors.js';
import { addTo } from '../../groups.js';
import { quote } from '../../messages.js';
import { startObserving } from '../../observe/wrappers.js';
import { foldCase } from '../../pattern/index.js';
import { cwdOf } from '../../search/options.js';
import { Events } from '../../watch/events.js';
import type { ConfigFile, FromCommand, MirrorOptions } from '../config.js';
import type { Loading } from '../inputs/loading.js';
import { moved } from '../record/entry.js';
import type { Author } from '../record/entry.js';
import { Names } from '../record/names.js';
import type { StateFolder } from '../record/state-folder.js';
import type { Rule } from './rule.js';

export class Call {
  /** The absolute paths of the manifest, and of the fixed folder of each `to`. */
  readonly manifest: string | undefined;
  readonly folders: string[];
  readonly names: Names;
  readonly config: ConfigFile | undefined;
  /** Which config file it is, and which version of it. */
  readonly identity: Author['config'];
  readonly onWhy: FromCommand['onWhy'];
  /** Only a watch has them. */
  readonly events: Events | undefined;
  /** Aborts with that of the options, and on an error that ends the whole call. */
  readonly signal: AbortSignal;
  /** By where their search starts, with letter case folded. */
  readonly #rulesByStart = new Map<string, Set<Rule>>();
  /** The authors whose cwd has a link in it. */
  readonly #linked: Author[];
  readonly #stop = new AbortController();
  #stopObserving: (() => void) | undefined;
  #fatal: Error | undefined;

  constructor(
    readonly options: MirrorOptions,
    readonly rules: readonly Rule[],
    readonly loading: Loading,
    readonly state: StateFolder,
    { config, onWhy }: FromCommand,
  ) {
    this.config = config;
    this.onWhy = onWhy;
    this.signal = this.#stop.signal;
    this.folders = [...new Set(rules.flatMap(({ sources }) => sources.fixed ?? []))];
    if (options.manifest) this.manifest = this.#placeOfManifest(options.manifest);
    if (options.watch) this.events = new Events(options, (_, error) => this.onError(error));
    this.names = new Names(
      rules.some(({ author }) => ignoresCase(author.fixed)),
      !!(options.manifest ?? options.overlay),
    );
    this.#linked = rules.map(({ author }) => author).filter(({ cwd, realCwd }) => cwd !== realCwd);
    this.identity = config && this.#identityOf(config);
    for (const rule of rules) {
      const { sources, author, starts } = rule;
      for (const start of starts) addTo(this.#rulesByStart, foldCase(start), rule);
      author.config = this.identity;
      sources.reserved.own = [state.path, state.safePath, this.manifest ?? []].flat();
    }
  }

  /** Call it before anything else. It lasts until `stopObserving`. */
  startObserving(): void {
    const isNeeded = this.rules.some(({ recipe }) => recipe.isInMemory && recipe.hasBasis);
    if (isNeeded && this.options.observe !== false) this.#stopObserving = startObserving();
    this.loading.stopObserving();
  }

  get isObserving(): boolean {
    return !!this.#stopObserving;
  }

  /** Whether all that its code reads is seen, as that loads and as it runs. */
  get seesAll(): boolean {
    return this.isObserving && this.loading.isSeen;
  }

  stopObserving(): void {
    this.#stopObserving?.();
    this.#stopObserving = undefined;
  }

  /** An absolute path as the rules spell it. Compilers give real paths. */
  spelled(path: string): string {
    return this.#linked.reduce((one, { realCwd, cwd }) => (one === realCwd ? cwd : moved(one, realCwd, cwd)), path);
  }

  /** In their order, the rules whose search may come to an absolute path. */
  rulesOver(path: string): readonly Rule[] {
    if (this.rules.length === 1) return this.rules;
    const folded = foldCase(path);
    const rules = [folded, ...foldersAbove(folded)].flatMap((one) => [...(this.#rulesByStart.get(one) ?? [])]);
    return [...new Set(rules)].sort((a, b) => a.index - b.index);
  }

  /** Whether it is state, the manifest or a temporary file. None of those is ever an input. */
  isBookkeeping(path: string): boolean {
    const { state } = this;
    return (
      isAtOrInside(path, state.path) ||
      isAtOrInside(path, state.safePath) ||
      path === this.manifest ||
      lastName(path).startsWith('.named-glob-')
    );
  }

  /** Which config an author is a rule of. `earlier` is another version of the one of this call. */
  configOf({ config }: Author): 'none' | 'other' | 'earlier' | 'this' {
    if (!config) return 'none';
    if (config.id !== this.identity?.id) return 'other';
    return config.version === this.identity.version ? 'this' : 'earlier';
  }

  /** In any version. */
  isOfConfig(author: Author): boolean {
    return ['this', 'earlier'].includes(this.configOf(author));
  }

  /** Under `watch`: reports a failure, after which the watch goes on. */
  onError(error: Error): void {
    if (this.signal.aborted) return;
    if (this.options.onError) this.options.onError(error);
    else process.emitWarning(error);
  }

  /** Ends the whole call with this error. */
  fail(error: Error): void {
    this.#fatal ??= error;
    this.#stop.abort(this.#fatal);
  }

  /** Runs the work of the call under the signal of its options. */
  async run<T>(work: () => Promise<T>): Promise<T> {
    const { signal } = this.options;
    const stop = (): void => this.#stop.abort(signal?.reason);
    signal?.addEventListener('abort', stop);
    if (signal?.aborted) stop();
    try {
      return await work();
    } finally {
      signal?.removeEventListener('abort', stop);
    }
  }

  throwIfFailed(): void {
    if (this.#fatal) throw this.#fatal;
  }

  /** Another version can make `prune` remove files, so only the project's own files count, and no output. */
  #identityOf({ path }: ConfigFile): Author['config'] {
    const cwd = realPathOf(cwdOf(this.options));
    const written = [...this.folders, this.manifest ?? []]
      .flat()
      .map(realPathOf)
      .filter((one) => !isAtOrInside(cwd, one));
    const files = this.loading.ownFiles.filter(([file]) => !written.some((one) => isAtOrInside(realPathOf(file), one)));
    const version = this.state.idOf(files);
    return { id: this.state.idOf([realPathOf(path), cwd]), version };
  }

  #placeOfManifest(given: string): string {
    const path = absolutePath(cwdOf(this.options), given);
    const isFolder =
      mayStat(path, true)?.kind === 'folder' || this.folders.some((folder) => isAtOrInside(folder, path));
    if (!isFolder) return path;
    const file = quote(append(path, 'manifest.json'));
    throw new OptionError(`The manifest ${quote(path)} is a folder. Name a file, such as ${file}.`);
  }
}
