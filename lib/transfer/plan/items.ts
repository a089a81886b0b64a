// The first stage of a plan: what goes, and what is on disk at both ends.

import fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { Conflict, Pair } from '../errors.js';
import { findBadName } from '../walk/encoding.js';
import { sortByPath } from '../walk/sort.js';
import type { Source, Sources } from './map-paths.js';
import type { Operation, TransferOptions } from './options.js';
import { factsOf, foldersAbove, isInside, Places } from './places.js';
import type { Facts, Place } from './places.js';
import { inPool } from './pool.js';

/** One file, link or folder that is to go somewhere. */
export interface Item {
  pair: Pair;
  source: Place & { facts: Facts };
  target: Place;
  /** The absolute path of the target as `to` spells it, with its links unresolved. */
  destination: string;
  /** For a source that is a link, the identity of what it leads to. */
  sourceLeadsTo: string | undefined;
  /** For `link`: the destination is a link to the source already. */
  linked: boolean;
  /** A link below the fixed folder of `to` that the write would go through. */
  throughLink: string | undefined;
  /** For a copied folder, what is in it. */
  children?: Item[];
}

export class Inspector {
  /** Sources that could not be looked at. */
  readonly conflicts: Conflict[] = [];
  readonly #places = new Places();

  constructor(
    private readonly operation: Operation,
    private readonly sources: Sources,
    private readonly options: TransferOptions,
  ) {}

  /** One item for each match that goes. */
  async matches(): Promise<Item[]> {
    const { searcher, pairOf, cwd } = this.sources;
    const found = await searcher.all();
    const places = await this.#each(found, ({ path }) => this.#places.find(resolve(cwd, path)));
    const passedOver = this.#passedOver(found, places);
    const items = await this.#each(found, async (source, index) =>
      passedOver.has(index) ? undefined : this.#inspect(pairOf(source), places[index] as Place),
    );
    return items.filter((item) => item !== undefined);
  }

  /** Adds what is in each folder, at every depth. */
  async open(items: Item[]): Promise<void> {
    for (let level = items; level.length > 0;) {
      const folders = level.filter(
        ({ source, target }) => source.facts.kind === 'folder' && (target.facts?.kind ?? 'folder') === 'folder',
      );
      const listings = await this.#each(folders, ({ source }) => fs.promises.readdir(source.path));
      const entries = folders.flatMap((folder, index) => {
        folder.children = [];
        return sortByPath((listings[index] as string[]).map((path) => ({ folder, path })));
      });
      const children = await this.#each(entries, async ({ folder: { pair, source }, path: name }) => {
        const inside = { from: append(pair.from, name), to: append(pair.to, name), params: pair.params };
        return this.#inspect(inside, await this.#places.find(join(source.path, name)));
      });
      entries.forEach(({ folder }, index) => children[index] && folder.children?.push(children[index]));
      level = children.filter((item) => item !== undefined);
    }
  }

  /**
   * Under a globstar, files and links go one by one, so a folder does not go itself. The walk can also match both
   * a link and paths through it: then the link goes as a link, or under `follow` those paths go in its place.
   */
  #passedOver(found: Source[], places: Place[]): Set<number> {
    const { cwd } = this.sources;
    const passed = new Set<number>();
    const links = new Map<string, number>();
    found.forEach(({ path, whole }, index) => {
      const kind = places[index]?.facts?.kind;
      if (kind === 'folder' && !whole) passed.add(index);
      if (kind === 'link') links.set(resolve(cwd, path), index);
    });
    if (links.size === 0) return passed;
    found.forEach(({ path }, index) => {
      for (const above of foldersAbove(resolve(cwd, path))) {
        const link = links.get(above);
        if (link !== undefined) passed.add(this.options.follow ? link : index);
      }
    });
    return passed;
  }

  async #inspect(pair: Pair, source: Place): Promise<Item | undefined> {
    const { cwd, fixed } = this.sources;
    const { facts } = source;
    const badName = findBadName(source.path);
    if (!facts || badName) {
      this.conflicts.push({
        from: pair.from,
        to: pair.to,
        reason: badName?.message ?? 'the source is no longer there',
      });
      return undefined;
    }
    const destination = resolve(cwd, pair.to);
    const target = await this.#places.find(destination);
    const { link } = await this.#places.folder(dirname(destination));
    // A link in the part of `to` that the user wrote out is meant, and so is one that the source lies behind too.
    const unmeant = link && fixed && isInside(link, fixed) && !isInside(resolve(cwd, pair.from), link);
    const both = facts.kind === 'link' && target.facts;
    const isLink = this.operation === 'link' && target.facts?.kind === 'link';
    return {
      pair,
      source: { ...source, facts },
      target,
      destination,
      sourceLeadsTo: both ? (await factsOf(source.path, true))?.identity : undefined,
      linked: isLink && (await this.#pointsAt(target.path)) === source.key,
      throughLink: unmeant && !this.options.follow ? link : undefined,
    };
  }

  async #pointsAt(link: string): Promise<string> {
    return (await this.#places.find(resolve(dirname(link), await fs.promises.readlink(link)))).key;
  }

  async #each<T, R>(inputs: readonly T[], look: (input: T, index: number) => Promise<R>): Promise<R[]> {
    const results = new Array<R>(inputs.length);
    await inPool(inputs, async (input, index) => {
      this.options.signal?.throwIfAborted();
      results[index] = await look(input, index);
    });
    return results;
  }
}

function append(folder: string, name: string): string {
  return folder === '' || folder.endsWith('/') ? folder + name : `${folder}/${name}`;
}
