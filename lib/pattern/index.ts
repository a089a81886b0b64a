// All that other folders may use of patterns. ESLint holds them to this file.

export { compile, compileList } from './compile.js';
export { rewrite } from './rewrite.js';
export type { RewriteOptions, Rewriter, RewriteRule, Rewritten } from './write/rule.js';
export type { Match, Pattern, Value } from './compile.js';
export { withBracketsAsText } from './lazy/brackets.js';
export { translate } from './lazy/other-syntax.js';
export { listOf, listOfSegment, PathMatch, PatternList } from './list.js';
export { anchorAt, below, copiesBelow, outsideFoldersOf, startOf } from './anchors.js';
export type { Anchor } from './anchors.js';
export { checkNames } from './matcher.js';
export type { Where } from './matcher.js';
export { isExclusion, parse, parseList } from './parse.js';
export { expandBraces } from './scan.js';
export { asLimitError, checkLimit, keptOptionsOf, ON_WINDOWS, readSettings, settingsFor } from './settings.js';
export type { Allowed, KeptOptions, MatchOptions, Settings, SyntaxOptions } from './settings.js';
export { foldCase, hasAccents, isAscii, rootOf, shortenWindowsRoot, toNormalPath } from './text.js';
export { escape, unescape } from './escape.js';
export type { NormalPath } from './text.js';
export { toRegExp, toSegmentRegExps } from './to-regexp.js';
export type { RegExpOptions } from './to-regexp.js';
export {
  baseOf,
  escapeGlob,
  groupOf,
  isGlobstar,
  isMagic,
  leadingLiterals,
  literalOf,
  nameOf,
  namesOf,
  printParts,
  variablesOf,
} from './tree.js';
export type { Alternative, ParsedPattern, ParsedSegment, Part, Variable, WrittenSegment } from './tree.js';
export type { ByName, Names, OneOf, RuleParams, Params, Patterns, Values } from './types.js';
export { checkRoute, readUrl, withSlash } from './url.js';
export type { Url } from './url.js';
export { describePattern, extractVars, hasMagic, insertValues } from './vars.js';
export type { SearchVars, Segment } from './vars.js';
export { bracketWarning, valueWarnings, warnOfOtherSyntax, warnOfSyntax, warnOfWhere } from './warnings.js';
export { describeSegments } from './write/describe.js';
export { encodeValue } from './url.js';
export type { Filter, FilterOptions } from './write/filters.js';
export { Formatter } from './write/format.js';
export type { InsertOptions } from './write/insert.js';
export {
  alternativesFor,
  createMapping,
  createMappings,
  refuseCounters,
  UNKNOWN_HASH,
  withConstraintsOf,
} from './write/template.js';
export type { Mapping, Target } from './write/template.js';
export { checkUrlPatterns, dotWarning, queryWarning, urlFor } from './write/url.js';
export { warnOfName } from './write/warnings.js';
export { namesBySegment, valuesReader } from './values.js';
export type { ValuesReader } from './values.js';
export { PatternIndex } from './pattern-index.js';
export type { Exclusion } from './lazy/brackets.js';
