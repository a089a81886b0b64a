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
export type { Conflict, Pair, Warning } from './errors.js';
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
  Filter,
  InsertOptions,
  KeptOptions,
  Match,
  MatchOptions,
  Params,
  Pattern,
  Patterns,
  RegExpOptions,
  SearchVars,
  Segment,
  SyntaxOptions,
  Target,
  Values,
} from './pattern/index.js';
