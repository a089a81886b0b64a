// The entry point `named-glob/pattern`: all that needs no disk.
export { compile } from './compile.js';
export type { Pattern, Value } from './compile.js';
export {
  ConflictError,
  LimitError,
  NamedGlobError,
  OptionError,
  PatternError,
  TransferError,
  ValueError,
} from './errors.js';
export type { Conflict, Pair, Warn, Warning } from './errors.js';
export { escape, unescape } from './pattern/escape.js';
export type { Allowed, MatchOptions, SyntaxOptions } from './pattern/settings.js';
export type { ByName, Match, Names, OneOf, Params, Patterns, RuleParams, Values } from './pattern/types.js';
export { toRegExp, toSegmentRegExps } from './regexp/to-regexp.js';
export type { RegExpOptions } from './regexp/to-regexp.js';
export { rewrite } from './rewrite.js';
export type { RewriteOptions, Rewriter, RewriteRule, Rewritten } from './rewrite/rule.js';
export type { Filter, FilterOptions } from './template/filters.js';
export type { Target } from './template/mapping.js';
export { extractVars, hasMagic } from './vars/extract-vars.js';
export type { KeptOptions, SearchVars, Segment } from './vars/extract-vars.js';
export { insertValues } from './vars/insert-values.js';
export type { InsertOptions } from './vars/insert-values.js';
