// The entry point `named-glob/pattern`: all that needs no disk.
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
export { compile } from './pattern/compile.js';
export type { Match, Pattern, Value } from './pattern/compile.js';
export { escape, unescape } from './pattern/escape.js';
export { rewrite } from './pattern/rewrite.js';
export type { Allowed, KeptOptions, MatchOptions, SyntaxOptions } from './pattern/settings.js';
export { toRegExp, toSegmentRegExps } from './pattern/to-regexp.js';
export type { RegExpOptions } from './pattern/to-regexp.js';
export type { ByName, Names, OneOf, Params, Patterns, RuleParams, Values } from './pattern/types.js';
export { extractVars, hasMagic, insertValues } from './pattern/vars.js';
export type { SearchVars, Segment } from './pattern/vars.js';
export type { Filter, FilterOptions } from './pattern/write/filters.js';
export type { InsertOptions } from './pattern/write/insert.js';
export type { RewriteOptions, Rewriter, RewriteRule, Rewritten } from './pattern/write/rule.js';
export type { Target } from './pattern/write/template.js';
