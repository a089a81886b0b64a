// What a mirror knows of one file that it has written, and the forms in which records have stored that.

import { relative } from 'node:path';
import { append, inFull, isInside, withSlashes } from '../../disk/paths.js';
import type { Stat } from '../../disk/stat.js';
import type { Pair } from '../../errors.js';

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

/** How a rule made an output: a checksum for each ingredient, and one of them all. Version 2 kept only that one. */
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

/** One thing that a transform was seen to read. It is a line in the log of its process. */
export interface Read {
  input: string;
  stamp: string;
  /** It counts for the outputs of this rule, and for those whose name has this ending. */
  rule: string;
  ending: string;
  /** For an output's read of its own source: it counts for that `output`, and for those of the rule whose source has this word. */
  word?: string;
  output?: string;
  /** The place in the log of the read that has taken its place, or RETRACTED. */
  until?: number;
  /** The input has changed, and has not been read anew. So a cache may still hold it as it was at `stamp`. */
  isSuspect?: true;
}

/** For a read that has turned out to count for no output. It is before every place. */
export const RETRACTED = -1;

/** The reads that an output may have used: those that were in this log while it grew from `since` to `count`. */
export interface Observed extends Pick<Read, 'rule' | 'ending'> {
  log: string;
  since: number;
  count: number;
  words?: string[];
  /** Its name, where a read may count for it alone. */
  output?: string;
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
  observed?: Observed;
}

/** A file as it was written. A large one has no `hash`, nor has one from an earlier version. */
export interface Written extends Pick<Stat, 'kind' | 'size' | 'modified' | 'inode' | 'born'> {
  hash?: string;
}

/** What only some entries have. */
interface Details {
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

type Inode = Stat['inode'];
type StoredPair = [from: string, to: string, params: Pair['params']];

export type StoredEntry = [
  ...StoredPair,
  source: [size: number, modified: number, inode: Inode, mode: number, changed: number, born?: number],
  file: [size: number, modified: number, inode: Inode, born: number, hash?: string],
  time: number,
  more?: Details & Partial<Omit<Inputs, 'source'>> & { kind?: Stat['kind'] },
];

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
  const { source, depends, gathered, files, questions, observed } = inputs;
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
    observed,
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
      observed,
      ...details
    } = stored[6];
    Object.assign(entry, details);
    Object.assign(entry.inputs, { recipe, depends, gathered, files, questions, observed });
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

// Versions 1 and 2 kept numbers as text with colons. A stamp is `size:modified`, with `link` before that of a link, and
// a birth is `inode:born`.

export type StoredEntry1 = [...StoredPair, inputs: string, stamp: string, earlier?: string];

export type StoredEntry2 = [
  ...StoredPair,
  inputs: string,
  stamp: string,
  birth: string,
  /** `''` for a source on another device. */
  sourceBirth: string,
  time: number,
  details?: Omit<Details, 'earlier'> & {
    earlier?: string;
    depends?: Inputs['files'];
    asks?: [source: string, answer: string | null][];
  },
];

/** Version 1 knew no change times, so its inputs fit no source, and each output is made once more. */
export function upgrade1([from, to, params, inputs, stamp, earlier]: StoredEntry1): StoredEntry {
  const source = inputs.split(/[: ]/);
  return upgrade2([from, to, params, [...source.slice(0, 4), -1].join(':'), stamp, '', `${source[2]}`, 0, { earlier }]);
}

/** Its inputs are `size:modified:inode:mode:changed`, and then the two checksums where the rule has them. */
export function upgrade2([
  from,
  to,
  params,
  inputs,
  stamp,
  birth,
  sourceBirth,
  time,
  details,
]: StoredEntry2): StoredEntry {
  const [source = '', build, depends] = inputs.split(' ');
  const [size, modified, inode, mode, changed] = source.split(':');
  const born = sourceBirth.split(':')[1];
  const file = readStamp(stamp, birth);
  const { earlier, name, hash, main, emits, depends: files, asks } = details ?? {};
  const questions = asks?.map(([path, answer]): OutputDependency => ({ about: 'source', path, answer }));
  const crosses = sourceBirth === '' || undefined;
  return [
    from,
    to,
    params,
    [Number(size), Number(modified), readInode(inode), Number(mode), Number(changed), born ? Number(born) : undefined],
    [file.size, file.modified, file.inode, file.born],
    time,
    {
      kind: file.kind,
      crosses,
      recipe: build ? { id: build } : undefined,
      depends,
      files,
      questions,
      earlier: earlier ? readStamp(earlier, '') : undefined,
      name,
      hash,
      main,
      emits,
    },
  ];
}

function readStamp(stamp: string, birth: string): Written {
  const [size, modified] = stamp.replace('link', '').split(':');
  const [inode, born = -1] = birth.split(':');
  const kind = stamp.startsWith('link') ? 'link' : 'file';
  return { kind, size: Number(size), modified: Number(modified), inode: readInode(inode), born: Number(born) };
}

function readInode(text = ''): Inode {
  return text && Number.isSafeInteger(Number(text)) ? Number(text) : text;
}
