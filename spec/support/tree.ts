// Folders for specs: made from a description, read back as one, and removed after each test.

import fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, sep } from 'node:path';
import { until } from './wait';

/** Paths and their contents. A path that ends in a slash is a folder, and a content of `-> x` is a link to x. */
export type Tree = Record<string, string>;

export const PROJECT = join(__dirname, '../..');

const cleanUps: (() => unknown)[] = [];
afterEach(async () => {
  jest.restoreAllMocks();
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

/** The last one runs first, so what uses a tree ends before the tree goes. Windows removes no folder that is in use. */
export function afterThisTest(cleanUp: () => unknown) {
  cleanUps.push(cleanUp);
}

/** In an array, each file holds its own path. The root has forward slashes on every system. */
export function makeTree(tree: Tree | readonly string[] = {}, parent = tmpdir()) {
  const root = fs.realpathSync(fs.mkdtempSync(join(parent, 'named-glob-'))).replaceAll(sep, '/');
  // A process that was just killed, or its child, may write here for a moment longer.
  afterThisTest(() => until(() => fs.rmSync(root, { recursive: true, force: true })));
  writeTree(root, tree);
  return root;
}

/** A content of null removes what is there. */
export function writeTree(root: string, tree: Record<string, string | null> | readonly string[]) {
  const entries = Array.isArray(tree) ? tree.map((path) => [path, path]) : Object.entries(tree);
  for (const [name, content] of entries) {
    const path = join(root, name);
    if (content === null) {
      fs.rmSync(path, { recursive: true });
      continue;
    }
    fs.mkdirSync(name.endsWith('/') ? path : dirname(path), { recursive: true });
    if (content.startsWith('-> ')) fs.symlinkSync(content.slice(3), path);
    else if (!name.endsWith('/')) fs.writeFileSync(path, content);
  }
}

/** Every path below the root, with a slash after each folder. Links are not followed. */
export function listTree(root: string, prefix = ''): string[] {
  return fs
    .readdirSync(join(root, prefix), { withFileTypes: true })
    .flatMap((entry) =>
      entry.isDirectory()
        ? [`${prefix}${entry.name}/`, ...listTree(root, `${prefix}${entry.name}/`)]
        : prefix + entry.name,
    );
}

/** The files and links below the root. */
export function readTree(root: string): Tree {
  const read = (path: string) =>
    fs.lstatSync(path).isSymbolicLink() ? `-> ${fs.readlinkSync(path)}` : fs.readFileSync(path, 'utf8');
  const files = listTree(root).filter((name) => !name.endsWith('/'));
  return Object.fromEntries(files.map((name) => [name, read(join(root, name))]));
}
