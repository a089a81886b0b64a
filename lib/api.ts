// Every public export. The build offers them to `import` as they are, and to `require` as properties of `glob`.

export * from './pattern/index.js';
export { copy, link, mapPaths, mapPathsSync, mirror, move, undo, watch } from './calls.js';
export type { MirrorOptions, MirrorResult } from './mirror/options.js';
export type { Pair } from './pair.js';
export { extractValues, extractValuesSync } from './search/extract-values.js';
export type { Search } from './search/extract-values.js';
export { glob, sync } from './search/glob.js';
export type { MapOptions, Progress, TransferOptions } from './transfer/options.js';
export type { TransferResult } from './transfer/transfer.js';
export type { UndoOptions } from './transfer/undo/undo.js';
export { find, findSync } from './walk/find.js';
export { Glob } from './walk/glob-class.js';
export type { FindOptions } from './walk/options.js';
export type { WatchEvent, Watcher, WatchOptions } from './watch/watch.js';
