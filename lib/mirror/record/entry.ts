// What a mirror knows of one file that it has written, and the form in which a record stores that.

import { relative } from 'node:path';
import { append, inFull, isInside, withSlashes } from '../../disk/paths.js';
import type { Stat } from '../../disk/stat.js';
import type { Pair } from '../../errors.js';
import type { StoredRead } from '../inputs/reads.js';

/** The rule that made an entry. `id` stands for its `from`. The folders are its cwd and the fixed one of its `to`, as spelled and real. */
export interface Author {
  id: string;
  cwd: string;
  realCwd: string;
  fixed: string;
  real: string;
  /** What `id` would be without the `!` patterns, where there are any. */
  base?: string;
  /** The config file with its `cwd`, and the version of its code. Both are checksums. */
  config?: { id: string; version: string };
}

/** How a rule made an output: a checksum for each option that matters, and one of them all. */
export interface RecipeStamp {
  id: string;
  parts?: Record<string, string>;
}

/** That of a plain copy. */
export const NO_RECIPE: RecipeStamp = { id: '' };

/** Apart from `!` patterns. */
export function hasSameFrom(a: Author, b: Author): boolean {
  return a.id === b.id || (a.base ?? a.id) === (b.base ?? b.id);
}

export function isSameAuthor(a: Author, b: Author): boolean {
  return a.id === b.id && a.config?.id === b.config?.id && a.config?.version === b.config?.version;
}

/** What is kept of the `Stat` of a source. Earlier versions may lack the last. */
export interface SourceStamp extends Pick<Stat, 'size' | 'modified' | 'inode' | 'mode' | 'changed'> {
  born?: number;
}

/**
 * What an output has learned of another: the path of a `source`'s output once that is made, the `name` that it is to
 * have, or the content of one of its files.
 */
export interface OutputDependency {
  about: 'source' | 'name' | 'file';
  path: string;
  answer: string | null;
}

/** The inputs that an output shares with others. */
export interface Basis {
  /** The ids of the reads of its process, and of the files of its project. */
  reads: string;
  project: string;
  /** When its try began, by the clock of the reads. */
  at: number;
  /** The reads with one of these count. */
  tags: string[];
  /** Which files of the project count. `others` are all but the sources and the declared files of its rule. */
  files?: 'all' | 'others';
  /** It holds only for the process that made it. */
  isProvisional?: true;
}

/** All that goes into an output. */
export interface Inputs {
  source: SourceStamp;
  recipe: RecipeStamp;
  /** A checksum of what `depends` matches, or `''`. */
  depends: string;
  /** Under `gather`: all sources, in their order. */
  gathered?: [path: string, stamp: string][];
  /** These three are known only once it is made. `files` are what `build.depend` named. */
  files?: [path: string, stamp: string][];
  questions?: OutputDependency[];
  basis?: Basis;
  /** What the stamps above stand for: the content of what `depends` matches, of the source, and of each of the two lists. */
  contents?: string[];
}

/** A file as it was written. A large one has no `hash`, nor has one from an earlier version. */
export interface Written extends Pick<Stat, 'kind' | 'size' | 'modified' | 'inode' | 'born'> {
  hash?: string;
}

/** What only some entries have. */
export interface Details {
  /** The mirror's own file that this one replaced, and which is still there if the run was killed just then. */
  earlier?: Written;
  /** Where its path has a hash: that path with UNKNOWN_HASH, and the hash. */
  name?: string;
  hash?: string;
  /** For a file that was emitted: the name of its main output. For the main one: the paths of those. */
  main?: string;
  emits?: string[];
  /** Its source was on another device. */
  crosses?: true;
  /** The transform gave null. There is no file, and the path only tells this entry from others. */
  isNull?: true;
}

/** Its paths are absolute, apart from those of `pair`. */
export interface Entry extends Details {
  author: Author;
  pair: Pair;
  origin: string;
  path: string;
  inputs: Inputs;
  file: Written;
  /** When it was written. The files of one output share this. */
  time: number;
}

export type Inode = Stat['inode'];
export type StoredPair = [from: string, to: string, params: Pair['params']];

export type StoredEntry = [
  ...StoredPair,
  source: [size: number, modified: number, inode: Inode, mode: number, changed: number, born?: number],
  file: [size: number, modified: number, inode: Inode, born: number, hash?: string],
  time: number,
  more?: Details & Partial<Omit<Inputs, 'source'>> & { kind?: Stat['kind'] },
];

/** A program that writes at an output's own path. The file that was there is `aside`, or that is `''`. */
export interface Making {
  aside: string;
  pid?: number;
  started?: string;
}

export interface Line {
  /** The first line has only this: the real path of the fixed folder of `to`. */
  folder?: string;
  /** It holds from here on. */
  author?: Author;
  files?: StoredEntry[];
  recipe?: RecipeStamp;
  forget?: string;
  /** Those that are new or altered, among the reads of a process or the files of a project. */
  inputs?: [id: string, reads: StoredRead[]];
  /** A run has started to write in these folders, or has tidied up there. */
  writing?: [tag: string, folders: string[] | null];
  making?: [path: string, making: Making | null];
  /** The mount point that a source folder needs, or `''`. Version 2 has noted the number of its device. */
  mount?: [sourceFolder: string, mount: string | number];
}

export function encode({
  pair,
  inputs,
  file,
  time,
  earlier,
  name,
  hash,
  main,
  emits,
  isNull,
  crosses,
}: Entry): StoredEntry {
  const { source, depends, gathered, files, questions, basis, contents } = inputs;
  const stored: StoredEntry = [
    pair.from,
    pair.to,
    pair.params,
    [source.size, source.modified, source.inode, source.mode, source.changed, source.born],
    [file.size, file.modified, file.inode, file.born, file.hash],
    time,
  ];
  const kind = file.kind === 'file' ? undefined : file.kind;
  const more = {
    kind,
    depends: depends || undefined,
    gathered,
    files,
    questions,
    basis,
    contents,
    earlier,
    name,
    hash,
    main,
    emits,
    isNull,
    crosses,
  };
  if (Object.values(more).some(Boolean)) stored.push(more);
  return stored;
}

/** The entries of one line share their recipe. Paths are given as `spelling` spells them, however their author did. */
export function decode(stored: StoredEntry, author: Author, shared: RecipeStamp, spelling: Author): Entry {
  const source = stored[3];
  const file = stored[4];
  const entry: Entry = {
    author,
    pair: { from: stored[0], to: stored[1], params: stored[2] },
    origin: inFull(author.cwd, stored[0]),
    path: inFull(author.cwd, stored[1]),
    inputs: {
      source: {
        size: source[0],
        modified: source[1],
        inode: source[2],
        mode: source[3],
        changed: source[4],
        born: source[5] ?? undefined,
      },
      recipe: shared,
      depends: '',
    },
    file: { kind: 'file', size: file[0], modified: file[1], inode: file[2], born: file[3], hash: file[4] ?? undefined },
    time: stored[5],
  };
  if (stored[6]) {
    const {
      kind = 'file',
      recipe = shared,
      depends = '',
      gathered,
      files,
      questions,
      basis,
      contents,
      ...details
    } = stored[6];
    Object.assign(entry, details);
    Object.assign(entry.inputs, { recipe, depends, gathered, files, questions, basis, contents });
    entry.file.kind = kind;
  }
  return author.cwd === spelling.cwd && author.fixed === spelling.fixed ? entry : respell(entry, spelling);
}

function respell(entry: Entry, spelling: Author): Entry {
  const { author, pair, name, main, emits } = entry;
  const output = (path: string): string => respellOutput(path, author, spelling);
  const fromHere = (path: string): string => withSlashes(relative(spelling.cwd, path));
  const origin = moved(moved(entry.origin, author.cwd, author.realCwd), spelling.realCwd, spelling.cwd);
  const path = output(entry.path);
  return {
    ...entry,
    author: { ...author, cwd: spelling.cwd, realCwd: spelling.realCwd, fixed: spelling.fixed, real: spelling.real },
    pair: { from: fromHere(origin), to: fromHere(path), params: pair.params },
    origin,
    path,
    name: name && output(name),
    main: main && output(main),
    emits: emits?.map(output),
  };
}

export function respellOutput(path: string, author: Author, spelling: Author): string {
  return moved(moved(path, author.fixed, author.real), spelling.real, spelling.fixed);
}

/** The path, with the folder that it is in under another name. */
export function moved(path: string, folder: string, other: string): string {
  return folder !== other && isInside(path, folder) ? append(other, path.slice(append(folder, '').length)) : path;
}
