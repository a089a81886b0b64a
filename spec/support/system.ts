// What a test can need of the system. Where that is missing, the test is skipped, and its title says why.

import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const WINDOWS = process.platform === 'win32';
export const SECOND_DEVICE = '/dev/shm';

function inScratch(probe: (path: string) => boolean) {
  const folder = fs.mkdtempSync(join(tmpdir(), 'named-glob-'));
  try {
    return probe(join(folder, 'probe'));
  } catch {
    return false;
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

// Wine reports success, and makes no link.
const links = inScratch((path) => (fs.symlinkSync('.', path), fs.lstatSync(path).isSymbolicLink()));
const ignoresCase = inScratch((path) => (fs.writeFileSync(path, ''), fs.existsSync(path.toUpperCase())));
const underWine = WINDOWS && !!process.env.WINEPREFIX;

/** Mounts an overlay on `lower`, with its other folders in `scratch`. It gives the mount point, or undefined if refused. */
export function mountOverlay(lower: string, scratch: string) {
  const [upper, work, merged] = ['upper', 'work', 'merged'].map((name) => join(scratch, name));
  for (const folder of [upper, work, merged]) fs.mkdirSync(folder, { recursive: true });
  // As in Docker, a folder of the lower layer cannot be renamed.
  const options = `lowerdir=${lower},upperdir=${upper},workdir=${work},redirect_dir=off`;
  return spawnSync('mount', ['-t', 'overlay', 'overlay', '-o', options, merged]).status === 0 ? merged : undefined;
}

export const unmount = (path: string) => spawnSync('umount', [path]).status === 0;

function mountsOverlay(path: string) {
  fs.mkdirSync(path);
  const merged = mountOverlay(path, `${path}-layers`);
  return !!merged && unmount(merged);
}

const FEATURES = {
  'symbolic links': () => links,
  'a disk that ignores case': () => ignoresCase,
  'a disk that tells case apart': () => !ignoresCase,
  'names that Windows forbids': () => !WINDOWS,
  'POSIX modes': () => !WINDOWS,
  'POSIX signals': () => !WINDOWS,
  'POSIX tools': () => !WINDOWS,
  'a disk in memory that knows drives': () => !WINDOWS,
  Linux: () => process.platform === 'linux',
  Windows: () => WINDOWS,
  root: () => process.geteuid?.() === 0,
  git: () => !underWine && spawnSync('git', ['--version']).status === 0,
  // That of macOS is too old for a globstar.
  bash: () => !WINDOWS && spawnSync('bash', ['-c', 'shopt -s globstar']).status === 0,
  'a second device': () =>
    !WINDOWS && fs.existsSync(SECOND_DEVICE) && fs.statSync(SECOND_DEVICE).dev !== fs.statSync(tmpdir()).dev,
  'an overlay mount': () => process.platform === 'linux' && inScratch(mountsOverlay),
  'esbuild, which Wine cannot run': () => !underWine,
  'Vite, which Wine cannot run': () => !underWine,
  'a watched folder to go, which Wine keeps': () => !underWine,
  'deep paths, on which Wine stalls': () => !underWine,
};

export type Feature = keyof typeof FEATURES;

export const has = (feature: Feature) => FEATURES[feature]();

/** Jest's `test`, for one that needs these features. */
export function needs(...features: Feature[]): jest.It {
  const missing = features.filter((feature) => !has(feature));
  if (missing.length === 0) return test;
  const titled = (title: string) => `${title} [needs ${missing.join(' and ')}]`;
  return Object.assign((title: string, body) => test.skip(titled(title), body), {
    each: (rows) => (title: string, body) => test.skip.each(rows)(titled(title), body),
  }) as jest.It;
}

/** Like `test.each`. A row that makes or expects a link needs links, and `more` tells what else one needs. */
export function table(rows: readonly unknown[][], more: (row) => Feature[] = () => []) {
  return (title: string, body: (...row) => unknown) => {
    for (const row of rows) {
      const linked: Feature[] = /"-> |^\["link /.test(JSON.stringify(row)) ? ['symbolic links'] : [];
      needs(...linked, ...more(row)).each([row])(title, (...cells) => body(...cells));
    }
  };
}
