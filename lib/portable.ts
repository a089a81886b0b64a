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
export {
  compile,
  escape,
  extractVars,
  hasMagic,
  insertValues,
  rewrite,
  toRegExp,
  toSegmentRegExps,
  unescape,
} from './pattern/index.js';
export type {
  Allowed,
  ByName,
  Filter,
  FilterOptions,
  InsertOptions,
  KeptOptions,
  Match,
  MatchOptions,
  Names,
  Params,
  Pattern,
  Patterns,
  RegExpOptions,
  RewriteOptions,
  SearchVars,
  Segment,
  SyntaxOptions,
  Target,
  Value,
  Values,
} from './pattern/index.js';
