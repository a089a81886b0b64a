// The example config, with the real sass and esbuild, through the changes that a team makes.

import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { needs } from '../support/system';
import { PROJECT } from '../support/tree';
import { CONFIG, configured } from '../support/configured';

const EXAMPLE = fs.readFileSync(`${PROJECT}/examples/${CONFIG}`, 'utf8');
const INSTALLED = {
  'node_modules/sass': `-> ${PROJECT}/node_modules/sass`,
  'node_modules/esbuild': `-> ${PROJECT}/node_modules/esbuild`,
  'node_modules/named-glob': `-> ${PROJECT}`,
};
const tsconfig = (jsxFactory: string) => JSON.stringify({ compilerOptions: { jsxFactory } });
const SITE = {
  [CONFIG]: EXAMPLE,
  '.gitignore': 'node_modules',
  'package.json': '{ "version": "1.0.0" }',
  'tsconfig.json': tsconfig('first'),
  'modules/shop/main.scss': '@use "colours"; a { color: colours.$link; background: url(public/logo.svg) }',
  'modules/shop/_colours.scss': '$link: red;',
  'modules/shop/index.ts': 'import { version } from "../../package.json"; import "./view"; console.log(version);',
  'modules/shop/view.tsx': 'console.log(<a />);',
  'modules/shop/public/logo.svg': 'logo',
  'theme/shop/icon.svg': 'icon',
};

needs(
  'esbuild, which Wine cannot run',
  'symbolic links',
  'git',
)('after each change, dist equals that of a build from nothing', () => {
  const { root, build, write, outputs, saved } = configured({ ...SITE, ...INSTALLED });
  const git = (...args: string[]) => {
    const identity = ['-c', 'user.name=A', '-c', 'user.email=a@example.test', '-c', 'commit.gpgsign=false'];
    const { status, stdout } = spawnSync('git', [...identity, ...args], { cwd: root, encoding: 'utf8' });
    expect(status).toBe(0);
    return stdout;
  };
  const commit = () => (git('add', '.'), git('commit', '-m', 'Build'));
  /** Builds, and gives the names and the contents of the outputs. */
  const rebuild = () => {
    build();
    const files = Object.keys(SITE).map((name) => [name, fs.readFileSync(`${root}/${name}`, 'utf8')]);
    const fresh = configured({ ...Object.fromEntries(files), ...INSTALLED });
    fresh.build();
    expect(outputs()).toEqual(fresh.outputs());
    return Object.entries(outputs()).join();
  };

  build();
  const atFirst = outputs();
  git('init');
  git('checkout', '-b', 'before');
  commit();
  git('checkout', '-b', 'after');

  write({ 'package.json': '{ "version": "1.0.1" }' });
  expect(rebuild()).toContain('"1.0.1"');
  write({ 'tsconfig.json': tsconfig('second') });
  expect(rebuild()).toContain('second("a"');
  write({ [CONFIG]: EXAMPLE.replace(/(to: 'dist\/)([^']*\.css')/, '$1styles/$2') });
  expect(rebuild()).toMatch(/styles\/shop\.\w{8}\.css/);
  write({ 'modules/shop/_colours.scss': '$link: blue;', 'modules/shop/public/logo.svg': 'new logo' });
  expect(rebuild()).toContain('blue');
  const atLast = outputs();
  commit();

  for (const [branch, expected] of Object.entries({ before: atFirst, after: atLast })) {
    git('checkout', branch);
    build();
    expect([outputs(), git('status', '--porcelain')]).toEqual([expected, '']);
  }
  expect([build(), saved()]).toEqual([[], []]);
});
