// A whole asset pipeline. Put it in a project that has sass and esbuild, and run `named-glob mirror`, perhaps with --watch.

import { dirname, join, posix } from 'node:path';
import * as esbuild from 'esbuild';
import * as sass from 'sass';

/** A url(…) in a style sheet that names a file from that sheet's folder, without its query or fragment. */
const LOCAL_URL = /(?<=url\(["']?)(?![a-z]+:|\/)[^"'?#)]+/g;

async function style(content, { from, to }, build) {
  const { css, loadedUrls } = await sass.compileAsync(join(import.meta.dirname, from));
  build.depend(...loadedUrls);
  const urls = new Map();
  for (const url of new Set(css.match(LOCAL_URL))) {
    const output = await build.outputOf(join(dirname(from), decodeURI(url)));
    if (!output) throw new Error(`${from} names ${url}, which is no public file.`);
    urls.set(url, encodeURI(posix.relative(posix.dirname(to), output)));
  }
  return css.replace(LOCAL_URL, (url) => urls.get(url));
}

async function script(content, { from, params }, build) {
  const options = {
    absWorkingDir: import.meta.dirname,
    bundle: true,
    sourcemap: 'linked',
    metafile: true,
    write: false,
    logLevel: 'silent',
  };
  const { outputFiles, metafile } = await esbuild.build({
    ...options,
    entryPoints: [from],
    outfile: `dist/${params.module}.js`,
  });
  build.depend(...Object.keys(metafile.inputs));
  const [map, code] = outputFiles;
  build.emit(`${params.module}.js.map`, map.contents);
  return code.contents;
}

export default {
  manifest: 'dist/manifest.json',
  overlay: true,
  prune: true,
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
};
