// Where a walk goes. The alternatives of a list are joined into one tree of routes for each start. It reads no disk,
// and only narrows the search: the matcher has the last word.

import {
  checkLimit,
  foldCase,
  groupOf,
  hasAccents,
  isAscii,
  listOfSegment,
  literalOf,
  printWithOwnTexts,
  startOf,
} from '../pattern/index.js';
import type { ParsedSegment, Part, PatternList, Settings, Where } from '../pattern/index.js';

/** A place in the patterns, between two segments, and the ways on from it. */
export class Route {
  /** A pattern ends here. */
  ends = false;
  globstar: Route | undefined;
  #pastLink: Route | undefined;

  /** `via` is the segment that leads here, with wildcards in place of its variables. The maps are by name and by glob. */
  constructor(
    readonly via: Part[] | '**',
    readonly literals = new Map<string, Route>(),
    readonly wildcards = new Map<string, Route>(),
  ) {}

  get leadsOn(): boolean {
    return this.literals.size > 0 || this.wildcards.size > 0 || !!this.globstar;
  }

  /** A globstar that has passed through a link may go on, but can take no more folders. */
  get pastLink(): Route {
    return (this.#pastLink ??= new Route([], this.literals, this.wildcards));
  }

  /** How many segments come before the first globstar. Only from there on can a walk go round in circles. */
  depthOfGlobstar(): number {
    let level: Route[] = [this];
    for (let depth = 0; level.length > 0; depth++) {
      if (level.some(({ globstar }) => globstar)) return depth;
      level = level.flatMap(({ literals, wildcards }) => [...literals.values(), ...wildcards.values()]);
    }
    return Infinity;
  }
}

// Past this many names for an alternative, one listing of the folder costs less than a lookup for each value of `where`.
const MOST_LOOKUPS = 2_000;

/** The first route for each start: `''`, or a root and `..` segments, each with its slash. */
export function routesOf({ alternatives, where, settings }: PatternList): Map<string, Route> {
  const starts = new Map<string, Route>();
  for (const alternative of alternatives) {
    const start = startOf(alternative);
    const first = starts.get(start) ?? new Route([]);
    starts.set(start, first);

    let reached = [first];
    let size = 0;
    for (const segment of alternative.segments) {
      if (literalOf(segment) === '..') continue;
      const names = listedNames(segment, where, MOST_LOOKUPS / reached.length);
      reached = [...new Set(reached.flatMap((route) => advance(route, segment, names)))];
      checkLimit('alternatives', reached.length, 0, Math.max(settings.maxAlternatives, MOST_LOOKUPS));
      checkLimit('expansion', (size += reached.length));
    }
    for (const route of reached) route.ends = true;
  }
  return starts;
}

function advance(route: Route, { parts, takes }: ParsedSegment, names: string[] | undefined): Route[] {
  const paths = parts[0]?.kind === 'variable' && parts[0].paths;
  if (paths) return paths.map((path) => path.reduce((reached, name) => after(reached, [name]), route));
  if (takes === 'one' || takes === 'optional') {
    const next = names?.map((text) => after(route, [{ kind: 'text', text }])) ?? [after(route, parts)];
    return takes === 'optional' ? [...next, route] : next;
  }
  const deep = route.via === '**' ? route : (route.globstar ??= new Route('**'));
  return [takes === 'any' ? deep : after(deep, parts)];
}

function after(route: Route, parts: Part[]): Route {
  const literal = literalOf({ parts });
  const [ways, key] =
    literal === undefined || hasAccents(literal)
      ? [route.wildcards, printWithOwnTexts(parts)]
      : [route.literals, literal];
  if (!ways.has(key)) ways.set(key, new Route(parts.map(withoutName)));
  return ways.get(key) as Route;
}

function withoutName(part: Part): Part {
  if (part.kind === 'text' || part.kind === 'char') return part;
  const group = groupOf(part);
  if (!group) return { kind: 'star' };
  // With no name in it, minimatch tests a segment by its printed glob, so counts that are printed alike share a route.
  return { kind: 'group', type: group.type, choices: group.choices };
}

/** Every name that the segment can have, if `where` lists the values of all its variables. */
function listedNames({ parts }: ParsedSegment, where: Where, most: number): string[] | undefined {
  if (where.size === 0 || parts.every(({ kind }) => kind === 'text')) return undefined;
  let names = [''];
  for (const part of parts) {
    const listed = part.kind === 'variable' ? where.get(part.name)?.values : undefined;
    const values = part.kind === 'text' ? [part.text] : listed;
    if (!values || names.length * values.length > Math.max(most, 1)) return undefined;
    names = names.flatMap((name) => values.map((value) => name + value));
  }
  return names.filter((name) => !/^\.{0,2}$|[/\0]/.test(name));
}

/** The routes that have reached a path. Folders that the same routes reach share one, with all that it has worked out. */
export class RouteSet {
  /** The path may be a match. */
  readonly ends: boolean;
  /** Something below it may be. */
  readonly leadsOn: boolean;
  /** The names that a lookup can find with no listing, each with where it leads. */
  readonly literals: string[];
  /** Whether a wildcard or a globstar is among the ways. */
  readonly wild: boolean;
  /** Whether the folder must be listed. */
  readonly lists: boolean;
  readonly #named = new Map<string, Route[]>();
  readonly #wildcards: Route[];
  /** Those of the wildcards that lead further than to a match. */
  readonly #deeper: Route[];
  /** The text that a name must end in to match by any of the others, or undefined if there are none. */
  readonly #ending: string | undefined;
  readonly #globstars: Route[];
  readonly #globstarEnds: boolean;
  readonly #next = new Map<string | Route, RouteSet>();
  #belowFolder: RouteSet | undefined;

  constructor(
    routes: Route[],
    private readonly shared: RouteSets,
  ) {
    this.ends = routes.some(({ ends }) => ends);
    this.leadsOn = routes.some(({ leadsOn, via }) => leadsOn || via === '**');
    for (const [name, next] of routes.flatMap((route) => [...route.literals])) {
      const key = shared.keyOf(name);
      if (!this.#named.get(key)?.push(next)) this.#named.set(key, [next]);
    }
    this.literals = [...new Set(routes.flatMap((route) => [...route.literals.keys()]))];
    this.#wildcards = routes.flatMap((route) => [...route.wildcards.values()]);
    this.#deeper = this.#wildcards.filter((route) => route.leadsOn);
    this.#ending = shared.commonEnding(this.#wildcards.filter(endsAt));
    this.#globstars = routes.filter(({ via }) => via === '**');
    this.#globstarEnds = this.#globstars.some(({ ends }) => ends);
    this.wild = this.#wildcards.length > 0 || this.#globstars.length > 0;
    // A listing gives the disk's spelling. It lacks the short names of Windows, such as RUNNER~1.
    this.lists = this.wild || (shared.anyCase && this.literals.some((name) => !/~\d/.test(name)));
  }

  /** Where a literal name leads. */
  jump(name: string): RouteSet {
    let next = this.#next.get(name);
    if (!next) this.#next.set(name, (next = this.shared.of(this.#named.get(this.shared.keyOf(name)) ?? [])));
    return next;
  }

  /**
   * Whether the entry may match. With no link on its way, a match by any pattern counts, so a look at its ending is
   * enough here. Behind a link, only one by a pattern that may go there does.
   */
  mayMatch(name: string, behindLink: boolean): boolean {
    if (this.#globstarEnds && this.#admits(name)) return true;
    if (this.#named.size > 0 && this.#named.get(this.shared.keyOf(name))?.some(endsAt)) return true;
    if (this.#ending === undefined) return false;
    if (!name.endsWith(this.#ending) && (!this.shared.settings.normalize || isAscii(name))) return false;
    return !behindLink || this.#wildcards.some((route) => endsAt(route) && this.shared.accepts(route, name));
  }

  /** The routes that reach an entry that is a folder or a link. */
  below(name: string, isLink: boolean): RouteSet | undefined {
    const named = this.#named.size > 0 ? this.#named.get(this.shared.keyOf(name)) : undefined;
    const deeper =
      this.#deeper.length > 0 ? this.#deeper.filter((one) => this.shared.accepts(one, name)) : this.#deeper;
    const loops = this.#globstars.length > 0 && this.#admits(name);
    // Nearly every folder is reached by the globstars alone, or by one wildcard alone.
    if (!named && deeper.length === 0 && !isLink) {
      return loops ? (this.#belowFolder ??= this.shared.of(this.#globstars)) : undefined;
    }
    const only = !named && !loops && deeper.length === 1 ? deeper[0] : undefined;
    if (only) {
      if (!this.#next.has(only)) this.#next.set(only, this.shared.of(deeper));
      return this.#next.get(only);
    }
    const globstars = !loops ? [] : isLink ? this.shared.throughLink(this.#globstars) : this.#globstars;
    return this.shared.of([...(named ?? []), ...deeper, ...globstars]);
  }

  #admits(name: string): boolean {
    return this.shared.settings.dot || name.charCodeAt(0) !== 46;
  }
}

/** The sets of one walk, each made once. */
export class RouteSets {
  readonly anyCase: boolean;
  readonly #ids = new Map<Route, number>();
  readonly #sets = new Map<string, RouteSet>();
  readonly #tests = new Map<Route, (name: string) => boolean>();

  /** As in bash, a globstar passes through one link to reach what follows it, unless it is `leading`. */
  constructor(
    readonly settings: Settings,
    private readonly leading: Route | undefined,
  ) {
    this.anyCase = settings.nocase || !!settings.foldLiterals;
  }

  keyOf(name: string): string {
    return this.anyCase ? foldCase(name) : name;
  }

  of(reached: Route[]): RouteSet {
    const routes = [...new Set([...reached, ...reached.flatMap(({ globstar }) => globstar ?? [])])];
    for (const route of routes) if (!this.#ids.has(route)) this.#ids.set(route, this.#ids.size);
    const key = routes
      .map((route) => this.#ids.get(route))
      .sort()
      .join();
    if (!this.#sets.has(key)) this.#sets.set(key, new RouteSet(routes, this));
    return this.#sets.get(key) as RouteSet;
  }

  throughLink(globstars: Route[]): Route[] {
    return globstars.filter((route) => route !== this.leading && route.leadsOn).map(({ pastLink }) => pastLink);
  }

  accepts(route: Route, name: string): boolean {
    let test = this.#tests.get(route);
    if (!test) this.#tests.set(route, (test = this.#compile(route.via as Part[])));
    return test(name);
  }

  commonEnding(routes: Route[]): string | undefined {
    const endings = routes.map(({ via }) => {
      const last = (via as Part[]).at(-1);
      return last?.kind === 'text' && !this.settings.nocase && isAscii(last.text) ? last.text : '';
    });
    let common = endings[0];
    for (const ending of endings) while (common && !ending.endsWith(common)) common = common.slice(1);
    return common;
  }

  #compile(parts: Part[]): (name: string) => boolean {
    const { dot } = this.settings;
    if (parts.every(({ kind }) => kind === 'star')) return (name) => dot || name.charCodeAt(0) !== 46;
    const list = listOfSegment(parts, this.settings);
    return (path) => !!list.match({ path, root: '', folder: false, work: 0 });
  }
}

/** A pattern ends at the route, or after a last globstar that takes nothing. */
function endsAt({ ends, globstar }: Route): boolean {
  return ends || !!globstar?.ends;
}
