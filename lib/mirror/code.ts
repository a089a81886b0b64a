// Finds the files that some code imports or reads, by a scan of its text. Any string that names a file may be read, so
// it counts. To count too much costs a needless rebuild, but to count too little ships an old output.

import { createRequire, isBuiltin } from 'node:module';
import { fileURLToPath } from 'node:url';
import { absolutePath, append, folderOf, foldersAbove, isInside } from '../disk/paths.js';
import { mayRead, mayStat, realPathOf, stampOf } from '../disk/stat.js';

/** Paths are absolute and real. */
export interface Code {
  /** What runs: the files that the scan started from, and those that they import. */
  modules: string[];
  /** Other files that the modules name. */
  data: string[];
  words: Set<string>;
}

interface Scan {
  stamp: string;
  imports: Set<string>;
  reads: Set<string>;
  writes: Set<string>;
  words: Set<string>;
}

const STRING = String.raw`(?:'[^'\n]*'|"[^"\n]*"|\x60[^\x60\n]*\x60)`;
const STRINGS = String.raw`(?:${STRING}|\[(?:\s*${STRING}\s*,?)*\s*\])`;
/** Each quote may open a string, so that an apostrophe in a comment hides nothing. `'a', 'b'` is also `a/b`, as for `join`. */
const ANY_STRING = new RegExp(String.raw`(?=(${STRING})((?:\s*,\s*${STRING}){0,4}))`, 'g');
/** What is told to the mirror itself, which follows those files output by output. */
const TOLD = new RegExp(
  String.raw`\b(?:from|to|manifest|depends|exclude|ignore)["']?\s*:\s*${STRINGS}|\b(?:mirror|outputOf|depend|emit)\(\s*${STRINGS}(?:\s*,\s*${STRINGS})*`,
  'g',
);
const BEFORE_IMPORT = /\b(?:from|import)\s*$|\b(?:import|require|createRequire|Worker)(?:\.resolve)?\s*\(\s*[^;\n]*$/;
/** A call that writes, with its first argument. */
const WRITE =
  /\b(?:(?:write|append|output)(?:File|Json|TextFile)(?:Sync)?|createWriteStream)\s*\(((?:[^(),]|\([^()]*\))*)/g;
const ENDINGS = ['', '.js', '.mjs', '.cjs', '.ts', '.mts', '.cts', '.json', '/index.js', '/index.ts'];
const SCRIPT = /\.(?:[cm]?[jt]sx?|sh|bash|zsh|py|rb|pl|php|lua|awk|sed|jq|ps1|cmd|bat)$/i;
const LONGEST_MODULE = 2 ** 23;

/** It remembers the text of each module for as long as that stays the same. */
export class CodeScanner {
  readonly #scans = new Map<string, Scan>();

  /** A relative name may be meant from the module's own folder, or from any of these. */
  constructor(private readonly folders: readonly string[]) {}

  scan(entries: readonly string[]): Code {
    const modules = new Set(entries.filter(isFile).map(realPathOf).filter(this.#isOfProject));
    const [read, written, words] = [new Set<string>(), new Set<string>(), new Set<string>()];
    // A set visits what is added on the way.
    for (const module of modules) {
      const scan = this.#scanOf(module);
      for (const name of scan.imports) for (const file of this.#imported(name, module)) modules.add(file);
      for (const name of scan.reads) for (const file of this.#named(name, module)) read.add(file);
      for (const name of scan.writes) for (const file of this.#named(name, module)) written.add(file);
      for (const word of scan.words) words.add(word);
    }
    const counts = (file: string): boolean => !written.has(file);
    return {
      modules: [...modules].filter(counts),
      data: [...read].filter((file) => counts(file) && !modules.has(file)),
      words,
    };
  }

  /** The project itself may lie in a `node_modules`, as when a package builds itself on its install. */
  readonly #isOfProject = (path: string): boolean => {
    const top = this.folders.find((folder) => folder.includes('/node_modules/') && isInside(path, folder));
    return top === undefined ? isOfProject(path) : !path.includes('/node_modules/', top.length);
  };

  #scanOf(module: string): Scan {
    const stat = mayStat(module);
    const stamp = stat ? stampOf(stat) : '';
    let scan = this.#scans.get(module);
    if (scan?.stamp !== stamp) {
      scan = { ...scanText(stat && stat.size < LONGEST_MODULE ? mayRead(module) : '', module), stamp };
      this.#scans.set(module, scan);
    }
    return scan;
  }

  /** The files that a name can stand for. After `__dirname +` or a `${…}`, it starts with a slash. */
  #named(name: string, module: string, endings = ['']): string[] {
    const path = name.startsWith('file://') ? mayConvert(name) : name;
    const folders = new Set([folderOf(module), ...this.folders]);
    const paths = [...folders].flatMap((folder) => [absolutePath(folder, path), absolutePath(folder, `./${path}`)]);
    const files = [...new Set(paths)].flatMap((one) => endings.map((ending) => one + ending).find(isFile) ?? []);
    return files.map(realPathOf).filter(this.#isOfProject);
  }

  #imported(name: string, module: string): string[] {
    if (isBuiltin(name)) return [];
    // TypeScript imports `a.ts` as `a.js`.
    const spellings = new Set([name, name.replace(/js(x?)$/, 'ts$1')]);
    const files = [...spellings].flatMap((one) => this.#named(one.replace(/\?.*/, ''), module, ENDINGS));
    return /^[./]|^file:/.test(name) ? files : [...files, ...inLinkedPackage(name, module)];
  }
}

export function isScript(path: string): boolean {
  return SCRIPT.test(path) && isFile(path);
}

/** The words of a line for a shell, as in `sh -c 'sh conv.sh | gzip'`. */
export function shellWordsOf(text: string): string[] {
  return text.split(/[\s=;|&<>()'"]+/);
}

export function wordsOf(text: string): Set<string> {
  return new Set(text.match(/\w+/g));
}

export function isFile(path: string): boolean {
  return mayStat(path, true)?.kind === 'file';
}

function scanText(whole: string, module: string): Omit<Scan, 'stamp'> {
  const scan = {
    imports: new Set<string>(),
    reads: new Set<string>(),
    writes: new Set<string>(),
    words: wordsOf(whole),
  };
  // Of a package, only the ways into it are code. Other JSON names nothing that Node would read.
  if (module.endsWith('.json')) {
    const ways = module.endsWith('/package.json')
      ? whole.match(/"(?:main|exports|imports)"\s*:\s*(?:"[^"]*"|\{[^]*)/g)
      : [];
    const files = namesIn(ways?.join() ?? '').filter((name) => SCRIPT.test(name) && !name.endsWith('.d.ts'));
    return { ...scan, imports: new Set(files), words: new Set() };
  }
  const text = whole.replace(TOLD, '');
  for (const match of text.matchAll(ANY_STRING)) {
    const isImport = BEFORE_IMPORT.test(text.slice(Math.max(0, match.index - 100), match.index));
    for (const name of namesOf(match)) (isImport ? scan.imports : scan.reads).add(name);
  }
  if (!/\.[cm]?[jt]sx?$/.test(module))
    for (const word of shellWordsOf(text)) if (SCRIPT.test(word)) scan.imports.add(word);
  for (const [, target = ''] of text.matchAll(WRITE)) {
    // The name may be that of a constant: `const LOG = 'calls.log'; appendFileSync(LOG, line)`.
    const constant = /^\s*(\w+)\s*$/.exec(target)?.[1];
    const declared = constant && new RegExp(String.raw`\b${constant}\s*=[^=;\n][^;\n]*`).exec(text)?.[0];
    for (const name of namesIn(declared || target)) scan.writes.add(name);
  }
  return scan;
}

function namesIn(text: string): string[] {
  return [...text.matchAll(ANY_STRING)].flatMap(namesOf);
}

/** The string itself, and it joined with those that follow. Of a template, only the end is written out. */
function namesOf([, first = '', more = '']: RegExpMatchArray): string[] {
  const parts = [first, ...(more.match(new RegExp(STRING, 'g')) ?? [])].map((quoted) =>
    quoted
      .slice(1, -1)
      .replace(/^.*\$\{[^}]*\}/, '')
      .replaceAll('\\\\', '\\'),
  );
  const names = parts.map((_, index) => parts.slice(0, index + 1).join('/'));
  return names.filter((name) => /\w/.test(name) && name.length < 1024 && !name.includes('\0'));
}

/** The files of a package of the workspace, which `node_modules` only links to, or those behind `#name`. */
function inLinkedPackage(name: string, module: string): string[] {
  const [packageName] = /^(?:@[^/]+\/)?[^/]+/.exec(name) ?? [''];
  const manifest = name.startsWith('#') ? 'package.json' : `node_modules/${packageName}/package.json`;
  const found = [...foldersAbove(module)].map((folder) => append(folder, manifest)).find(isFile);
  if (!found || packageName === 'named-glob' || !isOfProject(realPathOf(found))) return [];
  try {
    return [found, createRequire(module).resolve(name)].map(realPathOf).filter(isOfProject);
  } catch {
    // It has only an `import` condition, which the scan of its package.json finds.
    return [realPathOf(found)];
  }
}

/** The lockfile speaks for what is installed. A device such as /proc has files that change by themselves. */
function isOfProject(path: string): boolean {
  return !/\/node_modules\/|^\/(?:proc|sys)\//.test(path) && !isOfThisPackage(path);
}

/** A link to this package, or an import by its path, must not bring in all the variables that it reads. */
function isOfThisPackage(path: string): boolean {
  const top = /^.*(?=\/dist\/)/.exec(path)?.[0];
  return top !== undefined && /"name":\s*"named-glob"/.test(mayRead(`${top}/package.json`));
}

function mayConvert(url: string): string {
  try {
    return fileURLToPath(url);
  } catch {
    return url;
  }
}
