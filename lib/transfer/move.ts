// Moves one file or folder. Whatever fails, its content is under its old name, its new name, or its name set aside.

import fs from 'node:fs';
import { append, folderOf, foldersAbove } from '../disk/paths.js';
import { refusesRename } from '../disk/refusals.js';
import { exactStatOf, identityOf, looksTheSame } from '../disk/stat.js';
import type { Stat } from '../disk/stat.js';
import { systemError } from '../errors.js';
import { crossesDevices } from './conflicts.js';
import { asideOf, duplicate, keepAttributes, removeTree, statNow } from './files.js';
import type { Files } from './files.js';
import type { Journal } from './journal.js';
import { Place } from './places.js';
import { flushFile, flushFolder, goesByHardLink, rename } from './system.js';
import type { Task } from './task.js';

/** What was copied since it could not be renamed, as it was just before, by its path below the top. */
type Copied = Map<string, Stat>;

export class Mover {
  /** The sources that are set aside, by the id of their step. One that stays here could not be put back. */
  readonly aside = new Map<number, string>();
  /** For each file with several names, where its copy is. */
  readonly #copies = new Map<string, string>();
  readonly #flushed = new Map<string, Promise<void>>();
  #turn: Promise<unknown> = Promise.resolve();

  /** The journal hears of each copy on another device, before that gets its final name. */
  constructor(
    private readonly files: Files,
    private readonly journal: Journal | undefined,
  ) {}

  /** Takes the source from its name. Of two runs that want it, only one can, and a new file there is left alone. */
  async setAside(step: Task): Promise<string> {
    const renamed = await this.#renameAside(step);
    if (renamed) return renamed;
    const { source, id } = step;
    const aside = new Place(asideOf(source.path, this.files.tag, id), undefined, source.folder);
    await this.#across({ ...step, target: aside, action: 'go' }, async () => undefined);
    this.aside.set(id, aside.path);
    return aside.path;
  }

  /** Undefined for a folder that can only be copied and removed, as one in a lower layer of an overlay. */
  async #renameAside({ source: { path: source }, id, stat }: Task): Promise<string | undefined> {
    if (this.aside.has(id)) return this.aside.get(id);
    const aside = asideOf(source, this.files.tag, id);
    try {
      await rename(source, aside);
    } catch (error) {
      if (stat.kind === 'folder' && refusesRename(error)) return undefined;
      throw error;
    }
    this.aside.set(id, aside);
    return aside;
  }

  async putBack({ source: { path: source }, id, stat }: Task): Promise<void> {
    const aside = this.aside.get(id);
    if (aside) await this.files.rename(aside, source, stat.kind, false);
    this.aside.delete(id);
  }

  /** After a failure, a source that this has set aside is put back if it can be. */
  async move(step: Task): Promise<void> {
    const wasAside = this.aside.has(step.id);
    try {
      if (crossesDevices(step) || !(await this.#rename(step))) await this.#exclusively(step);
      this.aside.delete(step.id);
    } catch (error) {
      if (!wasAside) await this.putBack(step).catch(() => {});
      throw error;
    }
  }

  /** False if it must be copied instead: to another device, or out of an overlay's lower layer. */
  async #rename(step: Task): Promise<boolean> {
    const { stat, id } = step;
    const [source, target] = [step.source.path, step.target.path];
    const replaces = step.action === 'replace';
    // A hard link and a removal are two steps, between which the source must be out of others' reach.
    const from = !replaces && goesByHardLink(stat.kind) ? await this.setAside(step) : (this.aside.get(id) ?? source);
    try {
      await this.files.rename(from, target, stat.kind, replaces);
      return true;
    } catch (error) {
      if (refusesRename(error)) return false;
      throw error;
    }
  }

  /** Moves that can share a hard link go one at a time, so that the later finds the copy that the earlier made. */
  #exclusively(step: Task): Promise<void> {
    const across = (): Promise<void> => this.#across(step, () => this.#renameAside(step));
    if (step.stat.kind !== 'folder' && !step.stat.shared) return across();
    const moved = this.#turn.then(across);
    this.#turn = moved.catch(() => {});
    return moved;
  }

  // The source is set aside before its copy gets the final name. That shows that it can be removed, while the move
  // can still be undone. Where `trySetAside` gives no path, the source is removed under its own name.
  async #across(step: Task, trySetAside: () => Promise<string | undefined>): Promise<void> {
    const { stat, id } = step;
    const [source, target] = [step.source.path, step.target.path];
    const copied: Copied = new Map();
    const isUnchanged = (below: string, now: Stat): boolean => {
      const then = copied.get(below);
      if (then?.inode !== now.inode || then.kind !== now.kind) return false;
      return now.kind === 'folder' || (looksTheSame(then, now) && then.mode === now.mode);
    };
    await this.files.build({ path: target, id, replaces: step.action === 'replace' }, stat.kind, async (part) => {
      await this.#copyTree(this.aside.get(id) ?? source, part, '', copied);
      const original = (await trySetAside()) ?? source;
      if (!isUnchanged('', statNow(original))) throw systemError('EBUSY', 'it changed while it was copied', source);
      this.journal?.noteCopy(id, part);
    });
    for (const [below, then] of copied) if (then.shared) this.#copies.set(identityOf(then), target + below);

    const original = this.aside.get(id) ?? source;
    try {
      await Promise.all([flushFolder(folderOf(target)), this.#flushAbove(folderOf(target))]);
      const left = await removeTree(original, isUnchanged);
      if (left.length > 0) await this.#leave(step, left);
    } catch (error) {
      const what = original === source ? `the folder that is now at ${target}` : source;
      this.files.troubles.set(`${original} is what is left of ${what}, and could not be removed`, error);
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
  async #leave(step: Task, left: string[]): Promise<void> {
    const top = await this.putBack(step).then(
      () => step.source.path,
      () => this.aside.get(step.id) as string,
    );
    const more = left.length > 1 ? `, and ${left.length - 1} more beside it,` : '';
    const error = systemError('EBUSY', 'it was written to while it was moved to another device', step.source.path);
    this.files.troubles.set(`${top}${left[0]}${more} came or changed during the move, and stayed behind`, error);
  }
}
