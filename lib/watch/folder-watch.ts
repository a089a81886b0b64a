// The only code that knows chokidar. It is used for its raw events alone, one watcher for each folder. Its own events
// come from listings that it throttles, so it drops changes that are close together, and lists a folder for each.

import { isAbsolute } from 'node:path';
import { FSWatcher as Chokidar } from 'chokidar';
import { withSlashes } from '../disk/paths.js';
import { codeOf, systemError } from '../errors.js';
import { setting } from '../messages.js';

/** `name` is undefined where anything may have happened to the folder. With `replaced`, the name may be a new file's. */
export type Listener = (name: string | undefined, replaced: boolean) => void;

// chokidar shares one system watch among all who watch a path, even after its folder has gone. So a watch can only be
// renewed for all of them at once.
const watches = new Map<string, FolderWatch>();

export class FolderWatch {
  readonly ready: Promise<void>;
  readonly #listeners = new Set<Listener>();
  readonly #watcher: Chokidar;

  /** `real` is a path with no links in it. */
  static join(real: string, listener: Listener): FolderWatch {
    const watch = watches.get(real) ?? new FolderWatch(real);
    watches.set(real, watch);
    watch.#listeners.add(listener);
    return watch;
  }

  private constructor(private readonly real: string) {
    const watcher = (this.#watcher = new Chokidar({
      depth: 0,
      atomic: false,
      ignoreInitial: true,
      ignorePermissionErrors: true,
      ignored: (path, stats) => withSlashes(path) !== real || stats?.isDirectory() === false,
    }));
    // A throttle that always says no keeps it from listing the folder.
    watcher._throttle = () => false;
    // When the folder itself is deleted, Windows gives its whole path.
    watcher.on('raw', (type, name) => this.#tell(name && !isAbsolute(name) ? name : undefined, type !== 'change'));
    this.ready = new Promise((resolve, reject) => {
      const refuse = (error: unknown): void => reject(explain(error, real));
      watcher.on('error', refuse).once('ready', () => {
        watcher.off('error', refuse).on('error', () => this.#tell(undefined, true));
        resolve();
      });
    });
    watcher.add(real);
  }

  /** Call it only once `ready` has settled. If the watch is `outdated`, the others who share it hear of that. */
  leave(listener: Listener, outdated: boolean): void {
    this.#listeners.delete(listener);
    if (watches.get(this.real) !== this || (this.#listeners.size > 0 && !outdated)) return;
    watches.delete(this.real);
    void this.#watcher.close();
    this.#tell(undefined, true);
  }

  #tell(name: string | undefined, replaced: boolean): void {
    for (const listener of this.#listeners) listener(name, replaced);
  }
}

function explain(error: unknown, folder: string): unknown {
  const limit = { ENOSPC: 'fs.inotify.max_user_watches', EMFILE: 'fs.inotify.max_user_instances or ulimit -n' }[
    codeOf(error) ?? ''
  ];
  if (!limit) return error;
  const fix = `Raise ${limit}, leave folders out with ${setting('exclude', 'node_modules')}, or use ${setting('poll')}`;
  return Object.assign(
    systemError(codeOf(error) as string, `the system has no watch left. ${fix}. It stopped at`, folder),
    { cause: error },
  );
}
