// The typed fronts of the calls that map, write, watch and serve. What is behind each is loaded when it is first called.

import type { Pair } from './errors.js';
import type { MirrorConfig, MirrorOptions, MirrorResult } from './mirror/config.js';
import { runConfig, runMirror } from './mirror/mirror.js';
import { isRecord } from './options.js';
import type { OPTIONS } from './options.js';
import type { Params, Patterns, RewriteOptions, Target } from './pattern/index.js';
import { createResolver } from './serve/resolver.js';
import type { Resolver, ResolverOptions } from './serve/resolver.js';
import { pairsOf, pairsOfSync, transfer } from './transfer/transfer.js';
import type { MapOptions, TransferOptions, TransferResult } from './transfer/transfer.js';
import { undoJournal } from './transfer/undo.js';
import type { UndoOptions } from './transfer/undo.js';
import { startWatcher } from './watch/watch.js';
import type { Watcher, WatchOptions } from './watch/watch.js';

/** Searches the disk for `from`, and resolves to each path with its new path. It changes nothing. */
export function mapPaths<const P extends Patterns>(
  from: P,
  to: Target<NoInfer<P>>,
  options?: MapOptions<NoInfer<P>>,
): Promise<Pair<Params<P>>[]> {
  return pairsOf(from, to as Target, options) as Promise<Pair<Params<P>>[]>;
}

/** Like `mapPaths`, but blocks until it is done. */
export function mapPathsSync<const P extends Patterns>(
  from: P,
  to: Target<NoInfer<P>>,
  options?: MapOptions<NoInfer<P>>,
): Pair<Params<P>>[] {
  return pairsOfSync(from, to as Target, options) as Pair<Params<P>>[];
}

/** Copies each match of `from` to its new path, with its mode and modification time. The whole batch is checked first. */
export function copy<const P extends Patterns>(
  from: P,
  to: Target<NoInfer<P>>,
  options?: TransferOptions<NoInfer<P>>,
): Promise<TransferResult<P>> {
  return transfer('copy', from, to as Target, options) as Promise<TransferResult<P>>;
}

/** Moves each match of `from` to its new path. The whole batch is checked first, and chains and swaps lose nothing. */
export function move<const P extends Patterns>(
  from: P,
  to: Target<NoInfer<P>>,
  options?: TransferOptions<NoInfer<P>>,
): Promise<TransferResult<P>> {
  return transfer('move', from, to as Target, options) as Promise<TransferResult<P>>;
}

/** Makes a relative symbolic link to each match of `from` at its new path. The whole batch is checked first. */
export function link<const P extends Patterns>(
  from: P,
  to: Target<NoInfer<P>>,
  options?: TransferOptions<NoInfer<P>>,
): Promise<TransferResult<P>> {
  return transfer('link', from, to as Target, options) as Promise<TransferResult<P>>;
}

/** Takes back the move that wrote this journal, however far it came. The whole batch is checked first. */
export function undo(journal: string, options?: UndoOptions): Promise<TransferResult> {
  return undoJournal(journal, options);
}

/** Writes the outputs that are new or out of date, and removes those of its own whose source is gone. */
export function mirror<const P extends Patterns>(
  from: P,
  to: Target<NoInfer<P>>,
  options?: MirrorOptions<NoInfer<P>>,
): Promise<MirrorResult<P>>;
/** Does so for several rules, as one batch. */
export function mirror<const From extends readonly Patterns[]>(config: MirrorConfig<From>): Promise<MirrorResult>;
export function mirror(first: Patterns | MirrorConfig, to?: Target, options?: MirrorOptions): Promise<MirrorResult> {
  return isRecord(first) && to === undefined
    ? runConfig(first as unknown as MirrorConfig)
    : runMirror(first as Patterns, to as Target, options);
}

/** Gives a config back as it is, and types the `params` of each rule by its own `from`. */
export function defineConfig<const From extends readonly Patterns[]>(config: MirrorConfig<From>): MirrorConfig<From> {
  return config;
}

/** Reports each match that comes, changes or goes. */
export function watch<const P extends Patterns>(patterns: P, options?: WatchOptions<NoInfer<P>>): Watcher<P> {
  return startWatcher(patterns, options) as Watcher<P>;
}

/** Maps the URLs of requests to files, for a static server. Each route has one template or several, and the first file wins. */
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
  RewriteOptions) extends keyof typeof OPTIONS
  ? true
  : false;
