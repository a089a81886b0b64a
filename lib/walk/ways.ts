// The decisions of the direct walk: where the cursors that have reached a folder lead from there. It reads no disk.

import { PatternList } from '../pattern/match/list.js';
import type { Settings } from '../pattern/options.js';
import { foldCase } from '../pattern/syntax/spelling.js';
import type { Part } from '../pattern/syntax/tree.js';
import type { Cursor } from './cursors.js';

/** What a name leads to: perhaps a match, and the ways on if it is a folder. */
export interface Lead {
  ends: boolean;
  below: Ways | undefined;
}

/** A globstar's cursor that has passed through a link. It may go on, but can take no more folders. */
interface Passed {
  passed: Cursor;
}

type Position = Cursor | Passed;

const NOWHERE: Lead = { ends: false, below: undefined };

/** The ways on from a set of cursors. Folders that the same cursors reach share one, with all that it has worked out. */
export class Ways {
  /** The names that a lookup can find with no listing, each with where it leads. */
  readonly literals: string[];
  /** Whether a wildcard or a globstar is among the ways. */
  readonly wild: boolean;
  /** Whether the folder must be listed. */
  readonly lists: boolean;
  readonly #named = new Map<string, Cursor[]>();
  readonly #wildcards: Cursor[];
  /** Those of the wildcards that lead further than to a match. */
  readonly #deeper: Cursor[];
  /** The text that a name must end in to match by any of the others, or undefined if there are none. */
  readonly #ending: string | undefined;
  readonly #globstars: Cursor[];
  readonly #globstarEnds: boolean;
  readonly #leads = new Map<string | Cursor, Lead>();
  #belowFolder: Lead | undefined;

  constructor(
    positions: Position[],
    private readonly shared: SharedWays,
  ) {
    const cursors = positions.map((one) => ('passed' in one ? one.passed : one));
    for (const [name, next] of cursors.flatMap((cursor) => [...cursor.literals])) {
      const key = shared.keyOf(name);
      if (!this.#named.get(key)?.push(next)) this.#named.set(key, [next]);
    }
    this.literals = [...new Set(cursors.flatMap((cursor) => [...cursor.literals.keys()]))];
    this.#wildcards = cursors.flatMap((cursor) => [...cursor.wildcards.values()]);
    this.#deeper = this.#wildcards.filter((cursor) => cursor.leadsOn);
    this.#ending = shared.commonEnding(this.#wildcards.filter(endsAt));
    this.#globstars = positions.filter((one): one is Cursor => 'via' in one && one.via === '**');
    this.#globstarEnds = this.#globstars.some(({ ends }) => ends);
    this.wild = this.#wildcards.length > 0 || this.#globstars.length > 0;
    // A listing gives the disk's spelling. It lacks the short names of Windows, such as RUNNER~1.
    this.lists = this.wild || (shared.anyCase && this.literals.some((name) => !/~\d/.test(name)));
  }

  /** Where a literal name leads. */
  jump(name: string): Lead {
    let lead = this.#leads.get(name);
    if (!lead) this.#leads.set(name, (lead = this.shared.leadOf(this.#named.get(this.shared.keyOf(name)) ?? [])));
    return lead;
  }

  /**
   * Whether the entry may match. With no link on its way, a match by any pattern counts, so a look at its ending is
   * enough here. Behind a link, only one by a pattern that may go there does.
   */
  mayMatch(name: string, behindLink: boolean): boolean {
    if (this.#globstarEnds && this.#admits(name)) return true;
    if (this.#named.size > 0 && this.#named.get(this.shared.keyOf(name))?.some(endsAt)) return true;
    if (this.#ending === undefined || !name.endsWith(this.#ending)) return false;
    return !behindLink || this.#wildcards.some((cursor) => endsAt(cursor) && this.shared.accepts(cursor, name));
  }

  /** The ways on inside an entry that is a folder or a link. */
  below(name: string, isLink: boolean): Ways | undefined {
    const named = this.#named.size > 0 ? this.#named.get(this.shared.keyOf(name)) : undefined;
    const deeper =
      this.#deeper.length > 0 ? this.#deeper.filter((one) => this.shared.accepts(one, name)) : this.#deeper;
    const loops = this.#globstars.length > 0 && this.#admits(name);
    // Nearly every folder is reached by the globstars alone, or by one wildcard alone.
    if (!named && deeper.length === 0 && !isLink) {
      return loops ? (this.#belowFolder ??= this.shared.leadOf(this.#globstars)).below : undefined;
    }
    const only = !named && !loops && deeper.length === 1 ? deeper[0] : undefined;
    if (only) {
      if (!this.#leads.has(only)) this.#leads.set(only, this.shared.leadOf(deeper));
      return this.#leads.get(only)?.below;
    }
    const globstars = !loops ? [] : isLink ? this.shared.throughLink(this.#globstars) : this.#globstars;
    return this.shared.leadOf([...(named ?? []), ...deeper, ...globstars]).below;
  }

  #admits(name: string): boolean {
    return this.shared.settings.dot || name.charCodeAt(0) !== 46;
  }
}

/** What the ways of one walk have in common. */
export class SharedWays {
  readonly anyCase: boolean;
  readonly #ids = new Map<Position, number>();
  readonly #leads = new Map<string, Lead>();
  readonly #passed = new Map<Cursor, Passed>();
  readonly #tests = new Map<Cursor, (name: string) => boolean>();

  /** As in bash, a globstar passes through one link to reach what follows it, unless it is `leading`. */
  constructor(
    readonly settings: Settings,
    private readonly leading: Cursor | undefined,
  ) {
    this.anyCase = settings.nocase || !!settings.foldLiterals;
  }

  keyOf(name: string): string {
    return this.anyCase ? foldCase(name) : name;
  }

  leadOf(reached: Position[]): Lead {
    if (reached.length === 0) return NOWHERE;
    const globstars = reached.map((one) => ('passed' in one ? undefined : one.globstar));
    const positions = [...new Set([...reached, ...globstars])].filter((one) => one !== undefined);
    const key = positions
      .map((one) => this.#idOf(one))
      .sort()
      .join();
    let lead = this.#leads.get(key);
    if (!lead) {
      const goesOn = positions.some((one) => 'passed' in one || one.leadsOn || one.via === '**');
      const ends = positions.some((one) => 'ends' in one && one.ends);
      this.#leads.set(key, (lead = { ends, below: goesOn ? new Ways(positions, this) : undefined }));
    }
    return lead;
  }

  throughLink(globstars: Cursor[]): Passed[] {
    return globstars
      .filter((cursor) => cursor !== this.leading && cursor.leadsOn)
      .map((passed) => this.#passed.get(passed) ?? (this.#passed.set(passed, { passed }).get(passed) as Passed));
  }

  accepts(cursor: Cursor, name: string): boolean {
    let test = this.#tests.get(cursor);
    if (!test) this.#tests.set(cursor, (test = this.#compile(cursor.via as Part[])));
    return test(name);
  }

  commonEnding(cursors: Cursor[]): string | undefined {
    const endings = cursors.map(({ via }) => {
      const last = (via as Part[]).at(-1);
      return last?.kind === 'text' && !this.settings.nocase && /^[ -~]*$/.test(last.text) ? last.text : '';
    });
    let common = endings[0];
    for (const ending of endings) while (common && !ending.endsWith(common)) common = common.slice(1);
    return common;
  }

  #idOf(position: Position): number {
    if (!this.#ids.has(position)) this.#ids.set(position, this.#ids.size);
    return this.#ids.get(position) as number;
  }

  #compile(parts: Part[]): (name: string) => boolean {
    const { dot } = this.settings;
    if (parts.every(({ kind }) => kind === 'star')) return (name) => dot || name.charCodeAt(0) !== 46;
    const segments = [{ parts, takes: 'one' as const, writtenAt: 0 }];
    const alternatives = [{ root: '', segments, dotSlash: false, folder: false, firstSlashes: '/' }];
    const pattern = { source: '', excludes: false, written: [], alternatives, names: [] };
    const list = new PatternList([pattern], { ...this.settings, where: {}, has: [] });
    return (path) => !!list.match({ path, root: '', folder: false, work: 0 });
  }
}

/** A pattern ends at the cursor, or after a last globstar that takes nothing. */
function endsAt({ ends, globstar }: Cursor): boolean {
  return ends || !!globstar?.ends;
}
