import { segmentToGlob, patternToGlob } from './write/to-glob.js';
import { readSettings } from './options.js';
import type { SyntaxOptions } from './options.js';
import { withoutMistyped } from './passed-through.js';
import { warnOfSyntax } from './syntax/doubts.js';
import { parse } from './syntax/parse.js';
import { isMagic } from './syntax/tree.js';
import type { ParsedPattern } from './syntax/tree.js';
import type { Patterns } from './types.js';

/** One segment of a pattern. A brace set that has slashes in it is part of one segment. */
export interface Segment {
  /** As written. */
  segment: string;
  /** As a plain glob. */
  compiled: string;
  type: 'text' | 'named' | 'unnamed';
  /** Its first variable, or the text of an unnamed segment. */
  name: string | undefined;
  globstar: boolean;
  index: number;
}

/** A search object before the disk is searched. It is plain data, and can be stored as JSON. */
export interface SearchVars<P extends string = string> {
  pattern: P;
  /** The pattern as a plain glob. */
  glob: string;
  /** How many segments can take several folders. */
  globstars: number;
  /** Every variable's name, once, in order. */
  named: string[];
  /** The text of each magic segment that has no variable. */
  unnamed: string[];
  /** The entries of `segments` that are not text. */
  vars: Segment[];
  segments: Segment[];
}

/** Describes a pattern and its variables. It touches no disk. */
export function extractVars<P extends string>(pattern: P, options?: SyntaxOptions | null): SearchVars<P> {
  const settings = readSettings(withoutMistyped(options ?? {}));
  const parsed = parse(pattern, settings);
  warnOfSyntax(parsed, settings);
  return describePattern(parsed) as SearchVars<P>;
}

export function describePattern(parsed: ParsedPattern): SearchVars {
  const segments = parsed.written.map((source, index): Segment => {
    const { text, variables, wild, globstar } = source;
    const name = variables[0]?.name ?? (wild ? text : undefined);
    const type = variables.length > 0 ? 'named' : wild ? 'unnamed' : 'text';
    return { segment: text, compiled: segmentToGlob(source), type, name, globstar, index };
  });
  return {
    pattern: parsed.source,
    glob: patternToGlob(parsed),
    globstars: segments.filter(({ globstar }) => globstar).length,
    named: [...parsed.names],
    unnamed: segments.filter(({ type }) => type === 'unnamed').map(({ segment }) => segment),
    vars: segments.filter(({ type }) => type !== 'text'),
    segments,
  };
}

/** Whether a pattern, or any in a list, has a variable, a wildcard or a brace set. */
export function hasMagic(patterns: Patterns, options?: SyntaxOptions | null): boolean {
  const settings = readSettings(withoutMistyped(options ?? {}));
  return [patterns].flat().some((pattern) => pattern !== '' && parse(pattern, settings).written.some(isMagic));
}
