import fs from 'node:fs';
import { describeSegments } from '../../diagnose/describe.js';
import { tryPattern } from '../../diagnose/no-match.js';
import { noticesOfValues } from '../../diagnose/values.js';
import { inFull } from '../../disk/paths.js';
import { printable, quote } from '../../messages.js';
import { compileList, toNormalPath } from '../../pattern/index.js';
import type { ParsedPattern, PatternList } from '../../pattern/index.js';
import { PathFilter } from '../../search/filter.js';
import { cwdOf, readFindSettings } from '../../search/options.js';
import type { FindOptions } from '../../search/options.js';
import type { Invocation } from '../arguments.js';
import { widthOf, write } from '../output.js';
import { causeAmong } from './input.js';

interface Verdict {
  path: string;
  params: Record<string, string> | null;
  reason?: string;
}

export async function runExplain({ patterns, rest: paths, options, json }: Invocation): Promise<number> {
  const list = compileList(patterns, readFindSettings(options));
  const pattern = list.patterns[0] as ParsedPattern;
  const segments = describeSegments(pattern, list.settings);
  const verdicts = paths.map((path) => verdictOn(path, list, options));
  const review = noticesOfValues(list);
  for (const match of paths.flatMap((path) => list.matchPath(path) ?? [])) review?.(match);
  const width = Math.max(0, ...segments.map(({ text }) => widthOf(printable(text))));
  const lines = [
    printable(pattern.source) + (pattern.excludes ? ' leaves out what matches:' : ''),
    ...segments.map(
      ({ text, meaning }) => `  ${printable(text)}${' '.repeat(width - widthOf(printable(text)))}  ${meaning}`,
    ),
    ...verdicts.flatMap(({ path, params, reason }) => [
      '',
      `${printable(path)} ${params ? 'matches' : 'does not match'}`,
      ...(params ? Object.entries(params).map(([name, value]) => `  :${name} is ${quote(value)}`) : [`  ${reason}`]),
    ]),
  ];
  await write(`${json ? printable(JSON.stringify({ segments, paths: verdicts })) : lines.join('\n')}\n`);
  return verdicts.every(({ params }) => params) ? 0 : 1;
}

function verdictOn(path: string, list: PatternList, options: FindOptions): Verdict {
  // A path need not exist. One that does is known to be a folder without a slash.
  const seen =
    path !== '' &&
    fs.existsSync(`${inFull(cwdOf(options), path)}/`) &&
    fs.statSync(inFull(cwdOf(options), path)).isDirectory()
      ? `${path}/`
      : path;
  const found = new PathFilter(list, options, cwdOf(options)).matchPath(seen);
  if (found) return { path, params: found.params() };
  return { path, params: null, reason: causeAmong([seen], list, options) ?? whereItStops(seen, list) };
}

/** Finds the first segment of the pattern up to which no start of the path matches. */
function whereItStops(path: string, list: PatternList): string {
  const { source, written } = list.patterns[0] as ParsedPattern;
  const normal = toNormalPath(path, list.settings.windows);
  const names = normal.path.split('/');
  if (list.alternatives.every(({ root }) => root === '') && normal.root)
    return 'The path is absolute, and the pattern is not. Write both in one way.';
  let reached = 0;
  for (const { text, start } of written.filter((segment) => !/^\.?$/.test(segment.text))) {
    const longest = tryPattern(source.slice(0, start + text.length), list, (head) =>
      ['', ...names].findLastIndex((_, count) => head.matchPath(names.slice(0, count).join('/'))),
    );
    if (longest === undefined) continue;
    if (longest >= 0) reached = longest;
    else if (reached < names.length)
      return `${quote(names[reached] as string)} does not match the segment ${printable(text)}`;
    else if (written.some((one) => one.globstar && one.start < start))
      return `No name in the right place matches the segment ${printable(text)}`;
    else return `The path ends before the segment ${printable(text)}`;
  }
  if (reached < names.length)
    return `The pattern ends before ${quote(names.slice(reached).join('/'))}. To match what is below, add /**`;
  return 'The pattern ends in a slash, so it matches only folders.';
}
