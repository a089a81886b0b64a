// All that the folders which use a disk may take from here. ESLint holds them to this file.
// What users get is in portable.ts.

export { escape, markOfClass } from './escape.js';
export {
  anchorAt,
  below,
  contentsOf,
  copiesBelow,
  endsInName,
  folderOfGlobstar,
  isOnlyForTop,
  outsideFoldersOf,
  spellingsOfDepth,
  startOf,
} from './exclusions.js';
export type { Anchor } from './exclusions.js';
export { compileList, listOf, listOfSegment, PathMatch, PatternList } from './list.js';
export { checkNames } from './matcher.js';
export type { Where } from './matcher.js';
export { twoReadings } from './misreadings.js';
export type { Reading } from './misreadings.js';
export { isExclusion, parse, parseList } from './parse.js';
export { PatternIndex } from './pattern-index.js';
export { expandBraces } from './scan.js';
export { asLimitError, checkLimit, ON_WINDOWS, readSettings, settingsFor } from './settings.js';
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
  printWithOwnTexts,
  variablesOf,
} from './tree.js';
export type { Alternative, ParsedPattern, ParsedSegment, Part, WrittenSegment } from './tree.js';
export type { Match, Params, Patterns } from './types.js';
export { namesBySegment } from './values.js';
