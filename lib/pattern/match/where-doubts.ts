import { optionName, setting } from '../../suggest.js';
import { quote } from '../../printable.js';
import type { PatternList } from './list.js';

/** WARN_WHERE, for results whose alternative lacks a variable that `where` names. */
export function warnOfWhere(list: PatternList, results: readonly { path: string; params?: object }[]): void {
  const { warn } = list.settings;
  if (!warn) return;
  for (const name of list.where.keys()) {
    const lacking = results.find(({ params }) => params && !Object.hasOwn(params, name));
    if (!lacking) continue;
    const message =
      `${quote(lacking.path)} has no :${name}, so ${optionName('where')} lets it through. ` +
      `To keep only the paths that have one, add ${setting('has', [name])}`;
    warn({ code: 'WARN_WHERE', message });
  }
}
