// Moves one file or folder. Whatever fails, its content is under its old name, its new name, or its name set aside.

import fs from 'node:fs';
import { append, folderOf, foldersAbove } from '../disk/paths.js';
import { exactStatOf, identityOf, looksTheSame } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import { codeOf, systemError } from '../errors.js';
import { asideOf, duplicate, keepAttributes, removeTree, statNow } from './files.js';
import type { Files } from './files.js';
import type { Action } from './plan.js';
import { flushFile, flushFolder, goesByHardLink, place, placeBeside, rename } from './system.js';

/** What was copied to another device, as it was just before, by its path below the top. */
type Copied = Map<string, Stat>;

export class Mover {
  /** The sources that are set aside, by the id of their action. One that stays here could not be put back. */
  readonly aside = new Map<number, string>();
  /** For each file with several names, where its copy is. */
  readonly #copies = new Map<string, string>();
  readonly #flushed = new Map<string, Promise<void>>();
  #turn: Promise<unknown> = Promise.resolve();

  /** `onCopy` hears of each copy on another device, before that gets its final name. */
  constructor(
    private readonly files: Files,
    private readonly onCopy?: (id: number, copy: Stat) => void,
  ) {}

  /** Takes the source from its name. Of two runs that want it, only one can, and a new file there is left alone. */
  async setAside({ source, id }: Action): Promise<string> {
    let aside = this.aside.get(id);
    if (aside) return aside;
    await rename(source, (aside = asideOf(source, this.files.tag, id)));
    this.aside.set(id, aside);
    return aside;
  }

  async putBack({ source, id, stat }: Action): Promise<void> {
    const aside = this.aside.get(id);
    if (aside && (await placeBeside(aside, source, stat.kind, false))) await this.files.discard(aside);
    this.aside.delete(id);
  }

  /** After a failure, a source that this has set aside is put back if it can be. */
  async move(action: Action): Promise<void> {
    const wasAside = this.aside.has(action.id);
    try {
      if (action.crosses || !(await this.#rename(action))) await this.#inTurn(action);
      this.aside.delete(action.id);
    } catch (error) {
      if (!wasAside) await this.putBack(action).catch(() => {});
      throw error;
    }
  }

  /** False if the target is on another device. */
  async #rename(action: Action): Promise<boolean> {
    const { source, target, stat, replaces, id } = action;
    // A hard link and a removal are two steps, between which the source must be out of others' reach.
    const from = !replaces && goesByHardLink(stat.kind) ? await this.setAside(action) : (this.aside.get(id) ?? source);
    try {
      if (await place(from, target, stat.kind, !!replaces)) await this.files.discard(from);
      return true;
    } catch (error) {
      if (codeOf(error) === 'EXDEV') return false;
      throw error;
    }
  }

  /** Moves that can share a hard link go one at a time, so that the later finds the copy that the earlier made. */
  #inTurn(action: Action): Promise<void> {
    if (action.stat.kind !== 'folder' && !action.stat.shared) return this.#across(action);
    const moved = this.#turn.then(() => this.#across(action));
    this.#turn = moved.catch(() => {});
    return moved;
  }

  // The source is set aside before its copy gets the final name. That shows that it can be removed, while the move
  // can still be undone.
  async #across(action: Action): Promise<void> {
    const { source, target, stat, id } = action;
    const copied: Copied = new Map();
    const isUnchanged = (below: string, now: Stat): boolean => {
      const then = copied.get(below);
      return (
        then?.inode === now.inode && (now.kind === 'folder' || (looksTheSame(then, now) && then.mode === now.mode))
      );
    };
    await this.files.build(action, stat.kind, async (part) => {
      await this.#copyTree(this.aside.get(id) ?? source, part, '', copied);
      const aside = await this.setAside(action);
      if (!isUnchanged('', statNow(aside))) throw systemError('EBUSY', 'it changed while it was copied', source);
      this.onCopy?.(id, statNow(part));
    });
    for (const [below, then] of copied) if (then.shared) this.#copies.set(identityOf(then), target + below);

    const aside = this.aside.get(id) as string;
    try {
      await Promise.all([flushFolder(folderOf(target)), this.#flushAbove(folderOf(target))]);
      const left = await removeTree(aside, isUnchanged);
      if (left.length > 0) await this.#leave(action, left);
    } catch (error) {
      this.files.troubles.set(`${aside} is what is left of ${source}, and could not be removed`, error);
    }
  }

  async #copyTree(source: string, target: string, below: string, copied: Copied): Promise<void> {
    const [from, to] = [source + below, target + below];
    const stat = statNow(from);
    copied.set(below, stat);
    if (stat.kind === 'folder') {
      await fs.promises.mkdir(to, 0o700);
      for (const name of await fs.promises.readdir(from))
        await this.#copyTree(source, target, append(below || '/', name), copied);
      await flushFolder(to);
      await keepAttributes(to, stat, true);
    } else if (!(await this.#linkToCopy(stat, to))) {
      await duplicate(from, to, stat, true);
      if (stat.kind === 'file') await flushFile(to);
      if (stat.shared) this.#copies.set(identityOf(stat), to);
    }
  }

  async #linkToCopy(stat: Stat, to: string): Promise<boolean> {
    const path = this.#copies.get(identityOf(stat));
    const copy = path && stat.kind === 'file' && exactStatOf(path);
    if (!copy || !looksTheSame(copy, stat)) return false;
    return fs.promises.link(path, to).then(
      () => true,
      () => false,
    );
  }

  /** The folders above may be new as well. */
  #flushAbove(folder: string): Promise<unknown> {
    return Promise.all(
      [...foldersAbove(folder)].map((above) => {
        const key = `${above}\0${folder.slice(above.length).split('/', 2).join('/')}`;
        if (!this.#flushed.has(key)) this.#flushed.set(key, flushFolder(above));
        return this.#flushed.get(key);
      }),
    );
  }

  /** What came or changed during the copy goes back under the old name, unless that has been taken. */
  async #leave(action: Action, left: string[]): Promise<void> {
    const top = await this.putBack(action).then(
      () => action.source,
      () => this.aside.get(action.id) as string,
    );
    const more = left.length > 1 ? `, and ${left.length - 1} more beside it,` : '';
    const error = systemError('EBUSY', 'it was written to while it was moved to another device', action.source);
    this.files.troubles.set(`${top}${left[0]}${more} came or changed during the move, and stayed behind`, error);
  }
}
