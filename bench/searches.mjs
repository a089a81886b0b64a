// The searches that are timed. `floor` is a bare loop for that one pattern, which calls `add` with each result.

import fs from 'node:fs';

const list = (folder) => fs.readdirSync(folder, { withFileTypes: true });
const exists = (path) => fs.lstatSync(path, { throwIfNoEntry: false });

function below(folder, visit, dir = '') {
  for (const entry of list(`${folder}/${dir}`)) {
    if (entry.name.startsWith('.')) continue;
    const path = dir ? `${dir}/${entry.name}` : entry.name;
    visit(path, dir, entry.name);
    if (entry.isDirectory()) below(folder, visit, path);
  }
}

function eachModule(top, visit) {
  return (cwd, add) => {
    for (const entry of list(`${cwd}/${top}`)) {
      if (!entry.name.startsWith('.')) visit(`${cwd}/${top}/${entry.name}`, `${top}/${entry.name}`, entry.name, add);
    }
  };
}

const byExtension = (extension) => (folder, path, m, add) =>
  below(folder, (rest, dir, name) => {
    if (name.endsWith(extension)) add(`${path}/${rest}`, { m, dir, n: name.slice(0, -extension.length) });
  });

export const GENERATED = [
  {
    pattern: 'modules/:m/public',
    globs: ['modules/*/public'],
    floor: eachModule('modules', (folder, path, m, add) => exists(`${folder}/public`) && add(`${path}/public`, { m })),
  },
  {
    pattern: 'modules/:m/public/:rest*',
    // The second is for the peers whose globstar leaves out the folder itself.
    globs: ['modules/*/public/**', 'modules/*/public'],
    floor: eachModule('modules', (folder, path, m, add) => {
      add(`${path}/public`, { m, rest: '' });
      below(`${folder}/public`, (rest) => add(`${path}/public/${rest}`, { m, rest }));
    }),
  },
  {
    pattern: 'modules/:m/:dir*/:n.ts',
    globs: ['modules/*/**/*.ts'],
    floor: eachModule('modules', byExtension('.ts')),
  },
  {
    pattern: 'modules/:m/public/img/icons/:n-:s.png',
    globs: ['modules/*/public/img/icons/*-*.png'],
    floor: eachModule('modules', (folder, path, m, add) => {
      for (const { name } of list(`${folder}/public/img/icons`)) {
        const dash = name.lastIndexOf('-');
        if (dash < 1 || !name.endsWith('.png')) continue;
        add(`${path}/public/img/icons/${name}`, { m, n: name.slice(0, dash), s: name.slice(dash + 1, -4) });
      }
    }),
  },
];

export const INSTALLED = [
  {
    pattern: 'node_modules/:m/package.json',
    globs: ['node_modules/*/package.json'],
    floor: eachModule(
      'node_modules',
      (folder, path, m, add) => exists(`${folder}/package.json`) && add(`${path}/package.json`, { m }),
    ),
  },
  {
    pattern: 'node_modules/:m/:dir*/:n.d.ts',
    globs: ['node_modules/*/**/*.d.ts'],
    floor: eachModule('node_modules', byExtension('.d.ts')),
  },
];
