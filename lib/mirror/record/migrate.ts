// Reads the records of earlier versions. Their outputs stay the mirror's own. None has a basis, so what a transform or
// a program made with no `key` is made once more.

import { folderOf, inFull } from '../../disk/paths.js';
import type { Details, Inode, Inputs, Line, OutputDependency, StoredEntry, StoredPair, Written } from './entry.js';

interface OldLine extends Line {
  /** Version 3 has these, and `observed` in its entries. Both are dropped. */
  reads?: unknown;
  /** Version 2 has these for `mount` and `files`. */
  device?: [sourceFolder: string, device: number];
  entries?: StoredEntry2[];
  /** Version 1 has these for `files` and `writing`. Its paths start at the cwd. */
  outputs?: StoredEntry1[];
  tag?: string | null;
}

/** The lines of a record of any version, as those of the present one. */
export function* upgraded(lines: Iterable<OldLine>, cwd: string): Generator<Line> {
  const folders = new Set<string>();
  const tags: string[] = [];
  for (const { device, entries, outputs, tag, ...line } of lines) {
    for (const stored of line.files ?? []) Reflect.deleteProperty(stored[6] ?? {}, 'observed');
    yield {
      ...line,
      files: line.files ?? entries?.map(upgrade2) ?? outputs?.map(upgrade1),
      mount: line.mount ?? device,
    };
    for (const [, to] of outputs ?? []) folders.add(folderOf(inFull(cwd, to)));
    if (tag === null) for (const ended of tags.splice(0)) yield { writing: [ended, null] };
    if (tag) tags.push(tag);
    if (tag) yield { writing: [tag, [...folders]] };
  }
}

// Versions 1 and 2 kept numbers as text with colons. A stamp is `size:modified`, with `link` before that of a link, and
// a birth is `inode:born`.

type StoredEntry1 = [...StoredPair, inputs: string, stamp: string, earlier?: string];

type StoredEntry2 = [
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
function upgrade1([from, to, params, inputs, stamp, earlier]: StoredEntry1): StoredEntry {
  const source = inputs.split(/[: ]/);
  return upgrade2([from, to, params, [...source.slice(0, 4), -1].join(':'), stamp, '', `${source[2]}`, 0, { earlier }]);
}

/** Its inputs are `size:modified:inode:mode:changed`, and then the two checksums where the rule has them. */
function upgrade2([from, to, params, inputs, stamp, birth, sourceBirth, time, details]: StoredEntry2): StoredEntry {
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
