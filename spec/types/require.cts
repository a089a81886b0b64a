// Compiled by package.spec.ts against the built declarations, and never run.

import glob = require('named-glob');

export const search: Promise<glob.Search<':a'>> = glob(':a');
export const name: string = glob.findSync(':a')[0].params.a;
export const walker: glob.Glob<':a'> = new glob.Glob(':a');
export const indexOf = (error: unknown) => (error instanceof glob.PatternError ? error.index : undefined);
// @ts-expect-error: not a variable
export const wrong = glob.sync(':a').values[0][':b'];
