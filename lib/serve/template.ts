// One template of a route: the path that it gives for a URL, and the way back.

import { noticesOfValues } from '../diagnose/values.js';
import { append, inFull, lastName } from '../disk/paths.js';
import { mayStat } from '../disk/stat.js';
import { LimitError, ValueError } from '../errors.js';
import { printable, quote } from '../messages.js';
import { isGlobstar, isMagic, listOf, variablesOf } from '../pattern/index.js';
import type {
  Alternative,
  ParsedPattern,
  ParsedSegment,
  PathMatch,
  PatternList,
  Settings,
  WrittenSegment,
} from '../pattern/index.js';
import type { Url } from '../rewrite/read-url.js';
import { encodeValue } from '../template/encode.js';
import { Formatter } from '../template/format.js';
import { alternativesFor, withConstraintsOf } from '../template/mapping.js';
import type { Mapping } from '../template/mapping.js';
import { refuseCounters } from '../template/to-checks.js';
import type { Exclusions } from './exclusions.js';

/** A template, filled for one request. */
export interface Filled {
  path: string;
  params: Record<string, string>;
  /** The folder that no link may lead out of. It is `path` itself where the template takes no number of segments. */
  folder: string;
  /** Whether a file may answer. One that the URL names with a closing slash may not. */
  takesFile: boolean;
  /** Whether the last name of the path comes from the request. */
  isNamed: boolean;
}

export class Template {
  readonly #mapping: Mapping;
  readonly #template: ParsedPattern;
  readonly #review: ((match: PathMatch) => void) | undefined;
  /** The template as patterns, one for each alternative of the route, with the way to fill that. */
  #waysBack: [PatternList, Formatter][] | undefined;

  constructor(
    mapping: Mapping,
    private readonly settings: Settings,
    readonly exclusions: Exclusions | undefined,
  ) {
    this.#mapping = mapping;
    this.#template = this.#mapping.template as ParsedPattern;
    refuseCounters(this.#template);
    this.#review = noticesOfValues(this.#mapping.list);
  }

  /** Those of the route. */
  get alternatives(): readonly Alternative[] {
    return this.#mapping.list.alternatives;
  }

  fill({ target }: Url): Filled | undefined {
    const mapping = this.#mapping;
    try {
      const match = mapping.list.match(target);
      if (!match) return undefined;
      this.#review?.(match);
      const { to: path, params } = mapping.map(match);
      if (
        !this.settings.dot &&
        /(?:^|\/)\./.test(path) &&
        path.split('/').some((name) => this.#isHidden(name, target.path.split('/')))
      )
        return undefined;
      const isNamed = isMagic(this.#template.written.at(-1) as WrittenSegment);
      const { folder, segments } = match.alternative;
      const takesFile =
        !target.folder || folder || segments.length === 0 || (!isNamed && lastName(path) !== lastName(target.path));
      return { path, params, folder: mapping.folderFor(match), takesFile, isNamed };
    } catch (error) {
      if (error instanceof ValueError || error instanceof LimitError) return undefined;
      throw error;
    }
  }

  urlOf(path: string): string | undefined {
    for (const [list, formatter] of (this.#waysBack ??= this.#findWaysBack())) {
      try {
        const params = list.matchPath(path)?.params();
        if (params) return encodeValue(formatter.format(params));
      } catch (error) {
        if (!(error instanceof ValueError)) throw error;
      }
    }
    return undefined;
  }

  /** A dot file that neither the route nor the template spells out, as `/x-:name` could give for `/x-.env`. */
  #isHidden(name: string, requested: string[]): boolean {
    const spells = ({ parts: [first, more] }: ParsedSegment): boolean =>
      first?.kind === 'text' &&
      first.text.startsWith('.') &&
      (more ? name.startsWith(first.text) : name === first.text);
    return (
      name.startsWith('.') &&
      name !== '.' &&
      !requested.includes(name) &&
      !this.#template.alternatives.some(({ segments }) => segments.some(spells))
    );
  }

  #findWaysBack(): [PatternList, Formatter][] {
    const { list } = this.#mapping;
    if (variablesOf(this.#template).some(({ filters }) => filters.length > 0)) return [];
    return list.alternatives.map((from) => {
      const alternatives = alternativesFor(this.#template, from).map((to) => ({
        ...to,
        folder: false,
        segments: to.segments.map((segment) => withConstraintsOf(from, segment)),
      }));
      return [listOf(alternatives, this.settings), new Formatter([from], this.settings, list.where)];
    });
  }
}

/** WARN_SYNTAX, for `'/assets': 'public'`. With other servers that gives the files in the folder, and here only its index. */
export function warnOfFolder(route: string, { list, template }: Mapping, cwd: string): void {
  const { source, written, alternatives } = template as ParsedPattern;
  const takesRest = ({ segments }: { segments: ParsedSegment[] }): boolean => segments.some(isGlobstar);
  const isPlain = !written.some(isMagic);
  if (!list.settings.warn || alternatives.some(takesRest) || !(isPlain || list.alternatives.some(takesRest))) return;
  const kind = isPlain ? mayStat(inFull(cwd, source), true)?.kind : undefined;
  const last = written.at(-1) as WrittenSegment;
  const isFolder = kind ? kind === 'folder' : source.endsWith('/') || (!isMagic(last) && !last.text.includes('.'));
  if (!isFolder) return;
  const fix = routeForFiles(list.positive[0] as ParsedPattern, template as ParsedPattern);
  const message = `The route ${quote(route)} gives only the index of the folder ${quote(source)}. For the files in it, write ${printable(fix)}`;
  list.settings.warn({ code: 'WARN_SYNTAX', message });
}

/** For `'/assets/*': 'public'`, it is `'/assets/:file*': 'public/:file*'`. */
function routeForFiles(route: ParsedPattern, template: ParsedPattern): string {
  const used = variablesOf(route).filter(({ name }) => template.names.includes(name));
  const lastUsed = Math.max(0, ...used.map(({ start }) => start));
  const dropped = route.written.find((segment) => segment.start > lastUsed && isMagic(segment));
  const start = route.source.slice(0, dropped?.start);
  const rest = template.names.includes('file') ? ':rest*' : ':file*';
  return `'${append(start, rest)}': '${append(template.source, rest)}'`;
}
