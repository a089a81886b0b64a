import { inFull, PathMap } from '../disk/paths.js';
import { isFresh, stampOf, statOf } from '../disk/stat.js';
import { paramsOf } from '../pattern/index.js';
import type { Located, Run, Searcher } from '../search/searcher.js';

interface Tracked {
  path: string;
  params: Record<string, string>;
  stamp: string;
  /** It was written so lately that another write could leave its stamp as it is. */
  fresh: boolean;
}

export type Change = { type: 'add' | 'change' | 'unlink' } & Pick<Tracked, 'path' | 'params'>;

/** Remembers the matches of a search, to tell how the next run differs. */
export class Tracker {
  /** By absolute path. */
  readonly matches = new PathMap<Tracked>();

  constructor(
    private readonly searcher: Searcher<Located>,
    private readonly counts: (absolute: string) => boolean = () => true,
  ) {}

  async refresh(run: Run): Promise<Change[]> {
    const { searcher, matches } = this;
    const found = await searcher.all(run);
    const missing = new Set(matches.pathsIn(run.scope));
    const changes: Change[] = [];
    for (const { path, split } of found) {
      const absolute = inFull(searcher.cwd, path);
      const own = this.counts(absolute) ? statOf(absolute) : undefined;
      const stat = own?.kind === 'link' ? (statOf(absolute, true) ?? own) : own;
      if (!stat) continue;
      missing.delete(absolute);
      const before = matches.get(absolute);
      const isFolder = stat.kind === 'folder';
      const now = {
        path,
        params: paramsOf(split),
        stamp: isFolder ? '' : stampOf(stat),
        fresh: !isFolder && isFresh(stat),
      };
      matches.set(absolute, now);
      if (before?.stamp === now.stamp && !(before.fresh && run.scope?.paths.has(absolute))) continue;
      changes.push({ type: before ? 'change' : 'add', path, params: { ...now.params } });
    }
    const gone = [...missing].map((absolute): Change => {
      const { path, params } = matches.get(absolute) as Tracked;
      matches.delete(absolute);
      return { type: 'unlink', path, params };
    });
    return [...gone, ...changes];
  }
}
