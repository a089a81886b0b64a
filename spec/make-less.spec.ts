// The recipes under "Make less again" in the tutorial, with the real tools: what an edit makes again, and a cache in CI.

import fs from 'node:fs';
import { crc32, deflateSync } from 'node:zlib';
import { COMMAND, command, start } from './support/command';
import { needs } from './support/system';
import { listTree, makeTree, PROJECT, writeTree } from './support/tree';
import { until } from './support/wait';

const SECTION = /^## Make less again$[^]*?^## /m.exec(fs.readFileSync(`${PROJECT}/docs/pipeline.md`, 'utf8'))[0];
const CONFIGS = new Map(
  [...SECTION.matchAll(/^### (.*)[^#]*?```js\n([^]*?)```/gm)].map(([, name, code]) => [name, code]),
);
const CACHED = /path: \|\n([^]*?)\n *key:/.exec(SECTION)[1].match(/\S+/g);

/** A PNG of one grey pixel. */
function pixel(grey: number) {
  const uint32 = (value: number) => Buffer.from(value.toString(16).padStart(8, '0'), 'hex');
  const chunk = (name: string, data: Buffer) => {
    const body = Buffer.concat([Buffer.from(name), data]);
    return [uint32(data.length), body, uint32(crc32(body))];
  };
  return Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    ...chunk('IHDR', Buffer.from('00000001000000010800000000', 'hex')),
    ...chunk('IDAT', deflateSync(Buffer.from([0, grey]))),
    ...chunk('IEND', Buffer.alloc(0)),
  ]);
}

type Files = Record<string, string | Buffer>;

// Each has two outputs. The edits come one after the other, and each concerns only the source `user`.
const RECIPES: Record<string, { packages: string[]; files: Files; user: string; edits: Files[] }> = {
  Sass: {
    packages: ['sass'],
    files: {
      'styles/a.scss': "@use 'one';",
      'styles/b.scss': "@use 'two';",
      'styles/_one.scss': 'a { top: 1px }',
      'styles/_two.scss': 'b { top: 1px }',
    },
    user: 'styles/a.scss',
    edits: [{ 'styles/_one.scss': 'a { top: 2px }' }],
  },
  esbuild: {
    packages: ['esbuild'],
    files: {
      'scripts/a.ts': "import './parts/one';",
      'scripts/b.ts': "import './parts/two';",
      'scripts/parts/one.ts': 'alert(1);',
      'scripts/parts/two.ts': 'alert(1);',
    },
    user: 'scripts/a.ts',
    edits: [{ 'scripts/parts/one.ts': 'alert(2);' }],
  },
  'Tailwind 4': {
    packages: ['tailwindcss', '@tailwindcss/postcss'],
    files: {
      'styles/a.css': "@import 'tailwindcss' source('../views/a'); @import './parts/one.css';",
      'styles/b.css': "@import 'tailwindcss' source('../views/b'); @import './parts/two.css';",
      'styles/parts/one.css': 'a { top: 1px }',
      'styles/parts/two.css': 'b { top: 1px }',
      'views/a/old/home.html': '<p class="flex">',
      'views/b/home.html': '<p class="flex">',
    },
    user: 'styles/a.css',
    edits: [
      { 'styles/parts/one.css': 'a { top: 2px }' },
      { 'views/a/old/home.html': '<p class="flex italic">' },
      { 'views/a/old/new/page.html': '<p class="underline">' },
    ],
  },
  sharp: {
    packages: ['sharp'],
    files: {
      'photos/a/1.png': pixel(0),
      'photos/b/1.png': pixel(0),
      'marks/a.png': pixel(80),
      'marks/b.png': pixel(80),
    },
    user: 'photos/a/1.png',
    edits: [{ 'marks/a.png': pixel(200) }],
  },
};

/** Has each transform print its source, since one that runs may leave its output as it was. */
const TELL = `
for (const rule of config.rules) {
  const { transform } = rule;
  rule.transform = (content, pair, build) => (console.log('ran ' + pair.from), transform(content, pair, build));
}
export default config;`;
const ranIn = (stdout: string) => (stdout.match(/(?<=^ran ).*/gm) ?? []).sort();

function write(cwd: string, files: Files) {
  for (const [path, content] of Object.entries(files)) {
    writeTree(cwd, [path.replace(/[^/]*$/, './')]);
    fs.writeFileSync(`${cwd}/${path}`, content);
  }
}

/** A checkout on a machine of its own. The tool is installed afresh, and finds what it needs in the folder above. */
function checkOut(name: string, folder: string) {
  const { packages, files } = RECIPES[name];
  const above = makeTree({ node_modules: `-> ${PROJECT}/node_modules` });
  const cwd = `${above}/${folder}`;
  const config = CONFIGS.get(name).replace('export default', 'const config =') + TELL;
  write(cwd, { ...files, 'package.json': '{}', 'package-lock.json': '{}', 'named-glob.config.mjs': config });
  for (const one of packages)
    fs.cpSync(`${PROJECT}/node_modules/${one}`, `${cwd}/node_modules/${one}`, { recursive: true });
  const env = { ...process.env, NAMED_GLOB_STATE: undefined, XDG_STATE_HOME: makeTree(), RUN_ID: above };
  return {
    cwd,
    env,
    outputs: () =>
      listTree(`${cwd}/dist`)
        .filter((path) => /^[ab].*[^/]$/.test(path))
        .sort()
        .map((path) => fs.readFileSync(`${cwd}/dist/${path}`, 'latin1')),
    run() {
      const { stdout, ...rest } = command(['mirror'], { cwd, env });
      expect(rest).toEqual({ status: 0, stderr: '' });
      return ranIn(stdout);
    },
  };
}

test('each recipe has a case', () => expect([...CONFIGS.keys()]).toEqual(Object.keys(RECIPES)));

describe.each(Object.entries(RECIPES))('%s', (name, { user, edits }) => {
  const check = needs('symbolic links', 'POSIX signals');

  check('an edit makes only the output that uses the file', () => {
    const { cwd, run, outputs } = checkOut(name, 'site');
    expect(run()).toHaveLength(2);
    for (const edit of edits) {
      const [a, b] = outputs();
      write(cwd, edit);
      expect(run()).toEqual([user]);
      expect(outputs().map((one, index) => one === [a, b][index])).toEqual([false, true]);
    }
    expect(run()).toEqual([]);
  });

  check('a new checkout with the cache runs no transform, and still follows an edit', () => {
    const [first, second] = [checkOut(name, 'site'), checkOut(name, 'work/other')];
    expect(first.run()).toHaveLength(2);
    for (const path of CACHED) fs.cpSync(`${first.cwd}/${path}`, `${second.cwd}/${path}`, { recursive: true });
    fs.rmSync(first.cwd, { recursive: true });
    expect(second.run()).toEqual([]);
    write(second.cwd, edits[0]);
    expect(second.run()).toEqual([user]);
  });

  check('under a watch, each edit reaches its output', async () => {
    const { cwd, env, outputs } = checkOut(name, 'site');
    const { child, ended } = start([COMMAND, 'mirror', '--watch'], { cwd, env });
    await until(() => expect(outputs()).toHaveLength(2));
    for (const edit of edits) {
      const [before] = outputs();
      write(cwd, edit);
      await until(() => expect(outputs()[0]).not.toBe(before));
    }
    child.kill();
    expect((await ended).stderr).toBe('');
  });
});
