// Every public export. index.ts offers them to `require`, and index.mts to `import`.

export * from './pattern/index.js';
export type { Pair } from './errors.js';
export { extractValues, extractValuesSync } from './search/extract-values.js';
export type { Search } from './search/extract-values.js';
export { glob, sync } from './search/glob.js';
export { mapPaths, mapPathsSync } from './transfer/map-paths.js';
export type { Progress, TransferOptions } from './transfer/options.js';
export { copy, link, move } from './transfer/transfer.js';
export type { TransferResult } from './transfer/transfer.js';
export { find, findSync } from './walk/find.js';
export { Glob } from './walk/glob-class.js';
export type { FindOptions } from './walk/options.js';
