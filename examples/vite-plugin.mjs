// A Vite plugin. With `plugins: [matches('virtual:pages', 'pages/:route*.js')]`, a page can write
// `import pages from 'virtual:pages'`, and gets `{ params, load }` for each match. None of named-glob goes into the page.

import { relative } from 'node:path';
import { compile, find } from 'named-glob';

export function matches(name, patterns) {
  const id = `\0${name}`;
  let root;
  return {
    name,
    configResolved: (config) => void (root = config.root),
    resolveId: (source) => (source === name ? id : undefined),
    async load(loaded) {
      if (loaded !== id) return undefined;
      const found = await find(patterns, { cwd: root, absolute: true, nodir: true });
      const entry = ({ path, params }) =>
        `{ params: ${JSON.stringify(params)}, load: () => import(${JSON.stringify(path)}) }`;
      return `export default [${found.map(entry)}];`;
    },
    configureServer(server) {
      const { test } = compile(patterns);
      server.watcher.on('all', (event, path) => {
        const module = server.moduleGraph.getModuleById(id);
        if (module && event !== 'change' && test(relative(root, path))) server.reloadModule(module);
      });
    },
  };
}
