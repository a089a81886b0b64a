// The entry point `named-glob/pattern`: all that needs no disk.

export {
  ConflictError,
  LimitError,
  NamedGlobError,
  OptionError,
  PatternError,
  TransferError,
  ValueError,
} from '../errors.js';
export type { Warning } from '../warning.js';
export { compile } from './compile.js';
export type { Match, Pattern } from './compile.js';
export { escape, unescape } from './escape.js';
export { extractVars, hasMagic } from './extract-vars.js';
export type { SearchVars, Segment } from './extract-vars.js';
export { insertValues } from './insert-values.js';
export type { MatchOptions } from './options.js';
export { toRegExp, toSegmentRegExps } from './write/regexp/to-regexp.js';
export type { RegExpOptions } from './write/regexp/to-regexp.js';
export { rewrite } from './rewrite.js';
export type { Filter } from './write/filters.js';
export type { Params, Values } from './types.js';
