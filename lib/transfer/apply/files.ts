// Writes under a temporary name, so that a final name never shows a part, and nothing is replaced unless it may be.

import fs from 'node:fs';
import { relative } from 'node:path';
import { folderOf } from '../../walk/paths.js';
import { leadsToFolder } from '../facts.js';
import type { Facts } from '../facts.js';
import type { Action } from '../plan/plan.js';
import { placeBeside, symlink, unlink } from './calls.js';
import { duplicate, factsNow } from './duplicate.js';
import { removeTree } from './remove.js';
import { partOf } from './temporary.js';

export class Files {
  /** What went wrong beside the work, which is done all the same: a note for the user, and its error. */
  readonly troubles = new Map<string, unknown>();
  readonly #folders = new Map<string, Promise<unknown>>();

  constructor(readonly tag: string) {}

  ensureFolder(path: string): Promise<unknown> {
    let made = this.#folders.get(path);
    if (!made) this.#folders.set(path, (made = fs.promises.mkdir(path, { recursive: true })));
    return made;
  }

  /** `isWhole` hears of the copy just before it gets its final name. */
  copy(action: Action, isWhole?: (part: string) => void): Promise<void> {
    const { source, facts } = action;
    return this.build(action, facts.kind, async (part) => {
      // The source is a link that is to be followed, if the plan has the facts of a file for it.
      await duplicate(source, part, factsNow(source, facts.kind === 'file'), false);
      isWhole?.(part);
    });
  }

  link(action: Action): Promise<void> {
    const { source, target, facts, replaces } = action;
    const make = (path: string): Promise<void> =>
      symlink(relative(folderOf(target), source) || '.', path, leadsToFolder(source, facts));
    return replaces ? this.build(action, 'link', make) : make(target);
  }

  async build(
    { target, id, replaces }: Action,
    kind: Facts['kind'],
    write: (part: string) => Promise<void>,
  ): Promise<void> {
    const part = partOf(target, this.tag, id);
    let remains = true;
    try {
      await write(part);
      remains = await placeBeside(part, target, kind, !!replaces);
    } finally {
      if (remains) await this.discard(part);
    }
  }

  /** Removes a temporary name whose content is safe elsewhere. */
  async discard(path: string): Promise<void> {
    await unlink(path)
      .catch(() => removeTree(path, () => true))
      .catch((error: unknown) => this.troubles.set(`${path} is a spare copy that could not be removed`, error));
  }
}
