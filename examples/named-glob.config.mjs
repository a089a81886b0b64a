// A whole asset pipeline. Put it in a project that has sass and esbuild, and run `named-glob mirror`, perhaps with --watch.

import * as esbuild from 'esbuild';
import { defineConfig } from 'named-glob';
import * as sass from 'sass';

async function style(content, pair, build) {
  const { css } = await sass.compileAsync(build.source);
  return css;
}

async function script(content, { from, params }, build) {
  const { outputFiles, metafile } = await esbuild.build({
    absWorkingDir: build.cwd,
    entryPoints: [from],
    outfile: `dist/${params.module}.js`,
    bundle: true,
    sourcemap: 'linked',
    metafile: true,
    write: false,
    logLevel: 'silent',
  });
  // esbuild reads in a process of its own, where the mirror cannot see it.
  build.depend(...Object.keys(metafile.inputs));
  const [map, code] = outputFiles;
  build.emit(`${params.module}.js.map`, map.contents);
  return code.contents;
}

export default defineConfig({
  manifest: 'dist/manifest.json',
  overlay: true,
  prune: true,
  references: true,
  rules: [
    // The later pattern wins, so a theme's file takes the place of a module's.
    {
      from: ['modules/:module/public/:file*{.:ext,}', 'theme/:module/:file*{.:ext,}'],
      to: 'dist/:module/:file*.:{@hash}{.:ext,}',
      allowEmpty: true,
    },
    { from: 'modules/:module/main.scss', to: 'dist/:module.:{@hash}.css', transform: style },
    { from: 'modules/:module/index.ts', to: 'dist/:module.:{@hash}.js', transform: script },
  ],
});
