// All that other folders may use of patterns. ESLint holds them to this file. What users get is in portable.ts.

export { anchorAt, below, copiesBelow, outsideFoldersOf, startOf } from './anchors.js';
export type { Anchor } from './anchors.js';
export { compile, compileList } from './compile.js';
export type { Match } from './compile.js';
export { escape } from './escape.js';
export { withBracketsAsText } from './lazy/brackets.js';
export type { Exclusion } from './lazy/brackets.js';
export { translate } from './lazy/other-syntax.js';
export { listOf, listOfSegment, PathMatch, PatternList } from './list.js';
export { checkNames } from './matcher.js';
export type { Where } from './matcher.js';
export { isExclusion, parse, parseList } from './parse.js';
export { PatternIndex } from './pattern-index.js';
export { expandBraces } from './scan.js';
export { asLimitError, checkLimit, keptOptionsOf, ON_WINDOWS, readSettings, settingsFor } from './settings.js';
export type { MatchOptions, Settings } from './settings.js';
export { foldCase, hasAccents, isAscii, rootOf, shortenWindowsRoot, toNormalPath } from './text.js';
export type { NormalPath } from './text.js';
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
export type { Params, Patterns, Values } from './types.js';
export { checkRoute, encodeValue, readUrl, withSlash } from './url.js';
export type { Url } from './url.js';
export { namesBySegment, valuesReader } from './values.js';
export type { ValuesReader } from './values.js';
export { describePattern, hasMagic } from './vars.js';
export type { SearchVars } from './vars.js';
export { bracketWarning, valueWarnings, warnOfOtherSyntax, warnOfSyntax, warnOfWhere } from './warnings.js';
export { describeSegments } from './write/describe.js';
export type { FilterOptions } from './write/filters.js';
export { Formatter } from './write/format.js';
export type { RewriteOptions } from './write/rule.js';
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
