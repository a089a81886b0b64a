// Every public export. The build offers them to `import` as they are, and to `require` as properties of `glob`.

export * from './portable.js';

export { copy, defineConfig, link, mapPaths, mapPathsSync, mirror, move, resolver, undo, watch } from './calls.js';
export type { CustomFs } from './disk/reading.js';
export { find, findSync, Glob } from './find.js';
export type { Found } from './find.js';
export type {
  Build,
  Gathered,
  MirrorConfig,
  MirrorOptions,
  MirrorResult,
  MirrorRule,
  Output,
  RuleOptions,
} from './mirror/config.js';
export type { FindOptions } from './search/options.js';
export type { Middleware, SendOptions } from './serve/middleware.js';
export type { Resolved, Resolver, ResolverOptions } from './serve/resolver.js';
export type { MapOptions, Progress, TransferOptions, TransferResult } from './transfer/options.js';
export type { UndoOptions } from './transfer/undo.js';
export { extractValues, extractValuesSync, glob, sync } from './vars/extract-values.js';
export type { Callback, Search, SearchOptions } from './vars/extract-values.js';
export type { EventOptions } from './watch/events.js';
export type { Watcher, WatchEvent, WatchOptions } from './watch/watch.js';
