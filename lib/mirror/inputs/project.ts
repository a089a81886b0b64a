// The project around a folder: its top, its lockfile, its settings and all its files. Also the files of a program.

import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import type { Dirent } from 'node:fs';
import {
  absolutePath,
  append,
  folderOf,
  foldersAbove,
  isAtOrInside,
  isInside,
  lastName,
  withSlashes,
} from '../../disk/paths.js';
import { mayList, mayRead, mayStat, realPathOf } from '../../disk/stat.js';
import { findProgram } from '../../exec/program.js';

const LOCKFILES = ['package-lock.json', 'npm-shrinkwrap.json', 'pnpm-lock.yaml', 'yarn.lock', 'bun.lock', 'bun.lockb'];
// After a pull, the lockfile changes first and the compilers later. These say what is installed by now.
const INSTALLED = ['.package-lock.json', '.pnpm/lock.yaml', '.yarn-state.yml', '.yarn-integrity'];
const SETTINGS =
  /^(?:package\.json|tsconfig.*\.json|\.env(?:\..*)?|\..*rc|(?:.*\.config|\..*rc)\.(?:[cm]?[jt]s|json[c5]?|ya?ml))$/;
/** Installs, caches and state, and what editors keep beside a file. */
const NO_PART =
  /^(?:node_modules|\.git|\.cache|\.DS_Store|4913)$|^\.named-glob|^\.#|^#.*#$|~$|^\..*\.(?:sw[a-px]|kate-swp)$/;

export const MOST_PROJECT_FILES = 20_000;

function nearestWith(folder: string, names: readonly string[]): string | undefined {
  return [folder, ...foldersAbove(folder)].find((one) => names.some((name) => isFile(append(one, name))));
}

export function packageAround(folder: string): string | undefined {
  return nearestWith(folder, ['package.json']);
}

/** The folder of the nearest lockfile, or else of the nearest package.json. */
export function projectAround(folder: string): string | undefined {
  return nearestWith(folder, LOCKFILES) ?? packageAround(folder);
}

/** Also those that may come. */
export function lockfilesAround(folder: string): string[] {
  const top = projectAround(folder) ?? folder;
  return [...LOCKFILES, ...INSTALLED.map((name) => `node_modules/${name}`)].map((name) => append(top, name));
}

export function isOfInstall(path: string): boolean {
  return [...LOCKFILES, 'package.json'].includes(lastName(path));
}

export function settingsIn(folder: string): string[] {
  const names = (mayList(folder) ?? []).filter((name) => SETTINGS.test(name));
  return names.sort().map((name) => append(folder, name));
}

/** The files that Node has taken variables from, by `--env-file`. */
export function envFiles(): string[] {
  return process.execArgv.flatMap((argument, index, all) => {
    const [flag, value = all[index + 1]] = /^--env-file(?:-if-exists)?(?:=(.*))?$/.exec(argument) ?? [];
    return flag && value ? absolutePath(value) : [];
  });
}

export function isPartOfProject(name: string): boolean {
  return !NO_PART.test(name);
}

/**
 * Each file and link below these folders, or undefined if there are too many. A link to a folder elsewhere is followed,
 * since a tool would follow it. `onFolder` hears of each folder before it is read.
 */
export function filesBelow(
  tops: readonly string[],
  counts: (path: string) => boolean,
  onFolder?: (folder: string) => void,
): string[] | undefined {
  const files: string[] = [];
  const folders = [...tops];
  const entered = tops.map(realPathOf);
  for (const folder of folders) {
    onFolder?.(folder);
    for (const entry of entriesOf(folder)) {
      const path = append(folder, entry.name);
      if (NO_PART.test(entry.name) || !counts(path)) continue;
      (entry.isDirectory() ? folders : files).push(path);
      const real = entry.isSymbolicLink() && mayStat(path, true)?.kind === 'folder' ? realPathOf(path) : undefined;
      if (!real || entered.some((one) => isAtOrInside(real, one) || isInside(one, real))) continue;
      entered.push(real);
      folders.push(path);
    }
    if (files.length > MOST_PROJECT_FILES) return undefined;
  }
  return files;
}

export function entriesOf(folder: string): Dirent[] {
  try {
    return fs.readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

/** Whether this process prints into the file, as after `> build.log`. */
export function isOurLog(path: string): boolean {
  const stat = mayStat(path);
  return [1, 2].some((descriptor) => {
    try {
      const { ino, dev } = fs.fstatSync(descriptor);
      return ino > 0 && ino === Number(stat?.inode) && dev === stat?.device;
    } catch {
      return false;
    }
  });
}

export function runsGit(line: readonly string[] = []): boolean {
  return line.some(
    (word, index) => (index === 0 || line[index - 1] === '-c') && /(?:^|[\s/\\(])git(?:\.exe)?(?:\s|$)/.test(word),
  );
}

/** With its branch and its tags. */
export function commitIn(cwd: string): string {
  const line = ['log', '-1', '--no-show-signature', '--format=%H %D'];
  return spawnSync('git', line, { cwd, encoding: 'utf8' }).stdout ?? '';
}

export function isFile(path: string): boolean {
  return mayStat(path, true)?.kind === 'file';
}

export const YARN_FOLDER = /\b(?:yarn--|xfs-)[\w.-]+/;

/** The program of this name, and the package.json of the installed package that it belongs to. */
export function filesOfProgram(name: string, cwd: string): string[] {
  const own = findProgram(name, cwd);
  return (own ? behindShim(own) : []).map(realPathOf).flatMap((path) => {
    const folder = /^.*\/node_modules\/(?:@[^/]+\/)?[^/]+(?=\/)/.exec(path)?.[0];
    return folder ? [path, append(folder, 'package.json')] : [path];
  });
}

/**
 * What runs for the program at this path. pnpm, Yarn and npm on Windows put a small script in a program's place, which
 * passes its arguments on. That script does not count itself, since it differs from one install or run to the next.
 */
function behindShim(path: string): string[] {
  const stat = mayStat(path);
  const isTemporary = YARN_FOLDER.test(path);
  const mayBeShim =
    stat?.kind === 'file' && stat.size < 2 ** 14 && (isTemporary || path.includes('/node_modules/.bin/'));
  const lines = mayBeShim
    ? mayRead(path)
        .split('\n')
        .filter((line) => /"\$@"|%\*/.test(line))
    : [];
  const words = lines
    .flatMap((line) => line.match(/[^\s"']+|"[^"]*"|'[^']*'/g) ?? [])
    .map((word) => word.replace(/^["']|["']$/g, ''));
  const paths = words
    .map((word) => withSlashes(word).replace(/^(?:\$basedir\w*|%~?dp0%?)/, '.'))
    .filter((word) => word.includes('/'));
  const targets = paths.map((one) => absolutePath(folderOf(path), one)).filter(isFile);
  return targets.length > 0 || (isTemporary && lines.length > 0) ? targets : [path];
}
