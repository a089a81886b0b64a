// The typed fronts of the calls that map, write, watch and serve. What is behind each is loaded when it is first called.

import { isRecord } from './checks.js';
import type { Pair } from './errors.js';
import type { MirrorConfig, MirrorOptions, MirrorResult } from './mirror/config.js';
import { runConfig, runMirror } from './mirror/mirror.js';
import type { OptionName } from './options.js';
import type { Params, Patterns } from './pattern/index.js';
import type { RegExpOptions } from './regexp/to-regexp.js';
import type { RewriteOptions } from './rewrite/rule.js';
import { createResolver } from './serve/resolver.js';
import type { Resolver, ResolverOptions } from './serve/resolver.js';
import type { Target } from './template/mapping.js';
import type { MapOptions, TransferOptions, TransferResult } from './transfer/options.js';
import { pairsOf, pairsOfSync, transfer } from './transfer/transfer.js';
import { undoJournal } from './transfer/undo.js';
import type { UndoOptions } from './transfer/undo.js';
import type { InsertOptions } from './vars/insert-values.js';
import { startWatcher } from './watch/watch.js';
import type { Watcher, WatchOptions } from './watch/watch.js';

/**
 * Searches the disk for `from`, and resolves to each path with its new path. It changes nothing.
 *
 * @example
 * const pairs = await mapPaths('src/:name.ts', 'dist/:name.js');
 * pairs; // => [{ from: 'src/home.ts', to: 'dist/home.js', params: { name: 'home' } }]
 */
export function mapPaths<const P extends Patterns>(
  from: P,
  to: Target<NoInfer<P>>,
  options?: MapOptions<NoInfer<P>>,
): Promise<Pair<Params<P>>[]> {
  return pairsOf(from, to as Target, options) as Promise<Pair<Params<P>>[]>;
}

/**
 * Like `mapPaths`, but blocks until it is done.
 *
 * @example
 * mapPathsSync('src/:name.ts', 'dist/:name.js')[0].to; // => 'dist/home.js'
 */
export function mapPathsSync<const P extends Patterns>(
  from: P,
  to: Target<NoInfer<P>>,
  options?: MapOptions<NoInfer<P>>,
): Pair<Params<P>>[] {
  return pairsOfSync(from, to as Target, options) as Pair<Params<P>>[];
}

/**
 * Copies each match of `from` to its new path, with its mode and modification time. The whole batch is checked first.
 *
 * @example
 * const { done } = await copy('modules/:module/public/**', 'dist/:module/');
 * done[0].to; // => 'dist/shop/css/a.css'
 */
export function copy<const P extends Patterns>(
  from: P,
  to: Target<NoInfer<P>>,
  options?: TransferOptions<NoInfer<P>>,
): Promise<TransferResult<P>> {
  return transfer('copy', from, to as Target, options) as Promise<TransferResult<P>>;
}

/**
 * Moves each match of `from` to its new path. The whole batch is checked first, and chains and swaps lose nothing.
 *
 * @example
 * const { done } = await move(':name.jpeg', ':name.jpg');
 * done[0].to; // => 'a.jpg'
 */
export function move<const P extends Patterns>(
  from: P,
  to: Target<NoInfer<P>>,
  options?: TransferOptions<NoInfer<P>>,
): Promise<TransferResult<P>> {
  return transfer('move', from, to as Target, options) as Promise<TransferResult<P>>;
}

/**
 * Makes a relative symbolic link to each match of `from` at its new path. The whole batch is checked first.
 *
 * @example
 * const { done } = await link('modules/:module/public', 'www/:module', { dryRun: true });
 * done[0].to; // => 'www/shop'
 */
export function link<const P extends Patterns>(
  from: P,
  to: Target<NoInfer<P>>,
  options?: TransferOptions<NoInfer<P>>,
): Promise<TransferResult<P>> {
  return transfer('link', from, to as Target, options) as Promise<TransferResult<P>>;
}

/**
 * Takes back the move that wrote this journal, however far it came. The whole batch is checked first.
 *
 * @example
 * await move(':name.jpeg', ':name.jpg', { journal: 'move.journal' });
 * const { done } = await undo('move.journal');
 * done[0].to; // => 'a.jpeg'
 */
export function undo(journal: string, options?: UndoOptions): Promise<TransferResult> {
  return undoJournal(journal, options);
}

/**
 * Writes the outputs that are new or out of date, and removes those of its own whose source is gone.
 *
 * @example
 * const { done } = await mirror('modules/:module/public/**', 'dist/:module/');
 * done[0].to; // => 'dist/shop/css/a.css'
 */
export function mirror<const P extends Patterns>(
  from: P,
  to: Target<NoInfer<P>>,
  options?: MirrorOptions<NoInfer<P>>,
): Promise<MirrorResult<P>>;
/**
 * Keeps the outputs of several rules in step with their sources, as one batch.
 *
 * @example
 * const { done } = await mirror({ rules: [{ from: 'src/*.css', to: 'dist/' }] });
 * done[0].to; // => 'dist/site.css'
 */
export function mirror<const From extends readonly Patterns[]>(config: MirrorConfig<From>): Promise<MirrorResult>;
export function mirror(first: Patterns | MirrorConfig, to?: Target, options?: MirrorOptions): Promise<MirrorResult> {
  return isRecord(first) && to === undefined
    ? runConfig(first as unknown as MirrorConfig)
    : runMirror(first as Patterns, to as Target, options);
}

/**
 * Gives a config back as it is, and types the `params` of each rule by its own `from`.
 *
 * @example
 * const config = defineConfig({ rules: [{ from: 'src/:name.css', to: ({ name }) => `dist/${name}.css` }] });
 * (await mirror(config)).done[0].to; // => 'dist/site.css'
 */
export function defineConfig<const From extends readonly Patterns[]>(config: MirrorConfig<From>): MirrorConfig<From> {
  return config;
}

/**
 * Reports each match that comes, changes or goes.
 *
 * @example
 * for await (const { type, params } of watch('src/:name.css', { initial: true })) {
 *   [type, params.name]; // => ['add', 'site']
 *   break;
 * }
 */
export function watch<const P extends Patterns>(patterns: P, options?: WatchOptions<NoInfer<P>>): Watcher<P> {
  return startWatcher(patterns, options) as Watcher<P>;
}

/**
 * Maps the URLs of requests to files, for a static server. Each route has one template or several, and the first file
 * wins.
 *
 * @example
 * const assets = resolver({ '/assets/:module/:file*': 'modules/:module/public/:file*' });
 * (await assets('/assets/shop/css/a.css')).params; // => { module: 'shop', file: 'css/a.css' }
 */
export function resolver<const P extends string>(
  routes: Readonly<Record<P, Patterns>>,
  options?: ResolverOptions<NoInfer<P>>,
): Resolver<P> {
  return createResolver(routes, options) as Resolver<P>;
}

// The compiler holds the table of options to the types: each option that they have needs its row.
true satisfies keyof (TransferOptions &
  MirrorOptions &
  WatchOptions &
  ResolverOptions &
  RegExpOptions &
  InsertOptions &
  RewriteOptions) extends OptionName
  ? true
  : false;
