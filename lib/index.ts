import * as api from './api.js';
import type { Patterns } from './pattern/types.js';

/** The `glob` function, with every other export as a property. */
const namedGlob = Object.assign(api.glob, api);

// A function cannot carry types, so this repeats those of api.ts for `require`.
declare namespace namedGlob {
  type ConflictError = api.ConflictError;
  type FindOptions<P extends Patterns = string> = api.FindOptions<P>;
  type Glob<P extends Patterns = string, Typed extends boolean = false> = api.Glob<P, Typed>;
  type LimitError = api.LimitError;
  type Match<P extends Patterns = string> = api.Match<P>;
  type MatchOptions<P extends Patterns = string> = api.MatchOptions<P>;
  type NamedGlobError = api.NamedGlobError;
  type OptionError = api.OptionError;
  type Pair<Values = Record<string, string>> = api.Pair<Values>;
  type Params<P extends Patterns = string> = api.Params<P>;
  type Pattern<P extends Patterns = string> = api.Pattern<P>;
  type PatternError = api.PatternError;
  type Progress = api.Progress;
  type RegExpOptions<P extends string = string> = api.RegExpOptions<P>;
  type Search<P extends string = string> = api.Search<P>;
  type SearchVars<P extends string = string> = api.SearchVars<P>;
  type Segment = api.Segment;
  type TransferError = api.TransferError;
  type TransferOptions<P extends Patterns = string> = api.TransferOptions<P>;
  type TransferResult<P extends Patterns = string> = api.TransferResult<P>;
  type ValueError = api.ValueError;
  type Values<P extends string = string> = api.Values<P>;
}

export = namedGlob;
