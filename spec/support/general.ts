import { compileList } from '../../lib/pattern/list';
import { shortcutOf } from '../../lib/pattern/list';
import { readSettings } from '../../lib/pattern/settings';
import { compile } from '../../lib/portable';

/** `match`, after it has been held equal to what the general matcher gives with every shortcut off. */
export function matchBothWays(pattern: string, path: string, options = {}) {
  const list = compileList(pattern, readSettings(options));
  for (const matcher of list.matchers) Object.assign(matcher, { shortcut: undefined, rigid: undefined });
  const match = list.matchPath(path);
  const params = compile(pattern, options).match(path);
  expect(params).toStrictEqual(match?.params() ?? null);
  return params;
}

export function hasShortcut(pattern: string, options = {}) {
  return compileList(pattern, readSettings(options)).matchers.some(shortcutOf);
}
