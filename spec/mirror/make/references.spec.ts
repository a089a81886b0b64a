// With `references`, the relative URLs in style sheets and source map comments lead to the outputs.

import fs from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { command } from '../../support/command';
import { hashOf, project } from '../../support/mirror';
import { needs, table } from '../../support/system';
import type { Feature } from '../../support/system';
import { listTree, PROJECT } from '../../support/tree';
import { until } from '../../support/wait';

const HASHED = { from: 'src/:file*.:ext', to: 'dist/:file*.:{@hash}.:ext', references: true };
/** Under Jest, Windows cannot load what starts a program. */
const needsOf = ([, options]): Feature[] => (options.exec ? ['POSIX tools'] : []);
const IMAGES = { from: 'src/:file*.png', to: 'dist/:file*.:{@hash}.png' };
const SHEETS = { from: 'src/:file*.css', to: 'dist/:file*.css', references: true };
/** The hash of each file that is referred to. */
const H = hashOf('x');

/** What becomes of a text beside some hashed files, with `HASH` for their hash. */
async function corrected(text: string, name = 's.css') {
  const targets = ['a.png', 'b c.png', 'voilà.png', "it's(1)#%.png", 'sub/d.png'].map((path) => [`src/${path}`, 'x']);
  const { run, outputs, warnings } = project({ ...Object.fromEntries(targets), [`src/${name}`]: text });
  await run({ references: true, rules: [IMAGES, { from: `src/${name}`, to: `dist/${name}` }] });
  expect(warnings).toEqual([]);
  return outputs()[name].replaceAll(H, 'HASH');
}

describe('in a style sheet', () => {
  test.each([
    'a{b:url(a.HASH.png)}',
    `a{b:url("a.HASH.png"),url('sub/d.HASH.png')}`,
    'a{b:URL( a.HASH.png\r\n) url(\t"a.HASH.png" ) url(" a.HASH.png ")}',
    'a{b:url(./a.HASH.png?v=1#x) url("a.HASH.png?#iefix") url(a.HASH.png#x?y)}',
    `@import "a.HASH.png";@IMPORT/**/'a.HASH.png' screen;@import url(a.HASH.png);@import url("a.HASH.png");`,
    `a{b:image-set("a.HASH.png" 1x type("a.png"), 'a.HASH.png' 2x, url(a.HASH.png) 3x);content:"a.png"}`,
    'a{b:-webkit-image-set("a.HASH.png" 1x)}',
    'a{b:url(b%20c.HASH.png) url(voil%C3%A0.HASH.png)}',
    String.raw`a{b:u\72l(a.HASH.png)}`,
    '\ufeff@import "a.HASH.png";',
    '<!--url(a.HASH.png)',
    '/* " */ url(a.HASH.png) "/*" url(a.HASH.png) url(/*) url(a.HASH.png)',
    String.raw`.a\"b{c:"\"" url(a.HASH.png)}`,
    'a{b:"not closed\n url(a.HASH.png)}',
    `a{b:url(bad "url) url(a.HASH.png)}`,
    '@namespace x url(a.png);a{b:url(a.HASH.png)}',
    '@import "a.HASH.png',
  ])('only the names change in %j', async (text) => {
    expect(await corrected(text.replaceAll('.HASH', ''))).toBe(text);
  });

  test.each([
    ['"b c.png"', '"b%20c.HASH.png"'],
    [String.raw`b\ c.png`, 'b%20c.HASH.png'],
    [String.raw`\61 .png\?v`, String.raw`a.HASH.png\?v`],
    [String.raw`voil\e0.png`, 'voil%C3%A0.HASH.png'],
    ['voilà.png', 'voil%C3%A0.HASH.png'],
    [`"it's(1)%23%25.png"`, '"it%27s%281%29%23%25.HASH.png"'],
    ['"a.\\\npng"', '"a.HASH.png"'],
    ['../src/sub/../a.png', 'a.HASH.png'],
  ])('url(%s) is written as url(%s)', async (before, after) => {
    expect(await corrected(`a{b:url(${before})}`)).toBe(`a{b:url(${after})}`);
  });

  test.each([
    '/* url(a.png) @import "a.png"; */',
    '/* url(a.png)',
    `a{content:"a.png";b:"url(a.png)";c:format('a.png')}`,
    'a{b:my-url(a.png) #url(a.png) 2url(a.png) url (a.png)}',
    'a{b:url(/a.png) url(//a.test/a.png) url(https://a.test/a.png) url(#a.png) url(?a.png) url() url("")}',
    `a{b:url(data:a.png) url("DATA:image/svg+xml,<a b='url(a.png)'/>")}`,
    'a{b:url(a.png x) url("a.png\n)}',
    '@import url(/top.css) "a.png";',
  ])('%j stays', async (text) => {
    expect(await corrected(text)).toBe(text);
  });

  test.each([
    ['a long data URL', `url(data:,${'QUJD'.repeat(1e6)})`],
    ['a long data URL with escapes', `url(data:,${'\\"a\\ '.repeat(2e6)})`],
    ['a long name', 'a'.repeat(9e6)],
    ['a bad URL with many escapes', `url(${'\\00003c'.repeat(40)} x y)`],
    ['a bad URL with much space', `url(${' '.repeat(1e6)}x y)`],
  ])('a reference is found after %s', async (_, text) => {
    const result = await corrected(`${text} url(a.png)`);
    expect([result.startsWith(text), result.slice(text.length)]).toEqual([true, ' url(a.HASH.png)']);
  });

  test('bytes that are no UTF-8 stay', async () => {
    const { cwd, run } = project({ 'src/a.png': 'x' });
    fs.writeFileSync(`${cwd}/src/s.css`, '/* \xe9\xff */ url(a.png) "\x80"', 'latin1');
    await run({ rules: [IMAGES, SHEETS] });
    expect(fs.readFileSync(`${cwd}/dist/s.css`, 'latin1')).toBe(`/* \xe9\xff */ url(a.${H}.png) "\x80"`);
  });
});

describe('a source map comment', () => {
  test.each([
    ['s.css', 'a{}\n/*# sourceMappingURL=a.HASH.png */\n'],
    ['s.css', 'a{}/*# sourceMappingURL=a.HASH.png*/'],
    ['s.js', 'a()\n//# sourceMappingURL=a.HASH.png'],
    ['s.mjs', 'a()\r\n//# sourceMappingURL=sub/d.HASH.png?v=1\r\n//# debugId=1\r\n'],
    ['s.cjs', '//# sourceMappingURL=a.png\na()\n//@ sourceMappingURL=a.HASH.png\n/* The\nend */'],
    ['s.js', '//# sourceMappingURL=a.png\na()'],
    ['s.js', `//# sourceMappingURL=a.png\n${' //'.repeat(60)}\na()`],
    ['s.js', 'a = "//# sourceMappingURL=a.png"'],
    ['s.js', 'a = `\n//# sourceMappingURL=a.png\n`'],
    ['s.js', 'import "./a.png"; url(a.png)\n//# sourceMappingURL=data:application/json;base64,e30='],
    ['s.html', '<img src="a.png" style="b:url(a.png)">\n//# sourceMappingURL=a.png'],
  ])('counts only where it closes the file: %s, %j', async (name, text) => {
    expect(await corrected(text.replaceAll('.HASH', ''), name)).toBe(text);
  });

  test('may have letters beyond ASCII', async () => {
    expect(await corrected('//# sourceMappingURL=voilà.png', 's.js')).toBe('//# sourceMappingURL=voil%C3%A0.HASH.png');
  });
});

describe('a reference', () => {
  test('is read from the folder of the source, and written from that of the output', async () => {
    const { run, outputs } = project({ 'src/css/s.css': 'url(../img/a.png)', 'src/img/a.png': 'x' });
    const rules = [
      { from: 'src/css/*', to: 'dist/deep/down/', references: true },
      { from: 'src/img/:name', to: 'dist/:{@hash}/:name' },
    ];
    await run({ rules });
    expect(outputs()['deep/down/s.css']).toBe(`url(../../${H}/a.png)`);
  });

  table(
    [
      ['a transform', { transform: (content) => `url(${content})` }],
      ['a program', { exec: [process.execPath, '-e', 'fs.writeSync(1, `url(${fs.readFileSync(0)})`)'] }],
    ],
    needsOf,
  )('is corrected after %s, and before the hash', async (_, options) => {
    const { run, outputs } = project({ 'src/s.scss': 'a.png', 'src/a.png': 'x' });
    await run({ rules: [{ from: 'src/s.scss', to: 'dist/s.:{@hash}.css', references: true, ...options }, IMAGES] });
    const content = `url(a.${H}.png)`;
    expect(outputs()).toEqual({ [`s.${hashOf(content)}.css`]: content, [`a.${H}.png`]: 'x' });
  });

  test('is corrected in an emitted sheet', async () => {
    const { run, outputs } = project({ 'src/app.js': '', 'src/a.png': 'x' });
    const transform = (content, pair, build) => (build.emit('css/app.css', 'url(a.png)'), content);
    await run({ rules: [{ from: 'src/*.js', to: 'dist/', references: true, transform }, IMAGES] });
    expect(outputs()['css/app.css']).toBe(`url(../a.${H}.png)`);
  });

  test('to the sheet itself keeps only its fragment', async () => {
    const { run, outputs } = project({ 'src/s.css': 'url("s.css?v=1#blur")' });
    await run({ rules: [HASHED] });
    expect(Object.values(outputs())).toEqual(['url("#blur")']);
  });

  describe.each(['run by run', 'under watch'])('%s', (mode) => {
    const filesWith = (image?: string) => {
      const name = image ? `a.${hashOf(image)}.png` : 'a.png';
      const inner = `url(${name})`;
      const outer = `@import "inner.${hashOf(inner)}.css";`;
      const sheets = { [`inner.${hashOf(inner)}.css`]: inner, [`outer.${hashOf(outer)}.css`]: outer };
      return image ? { ...sheets, [name]: image } : sheets;
    };

    test('follows a file that comes, changes and goes, through a chain of sheets', async () => {
      const { run, watch, write, has } = project({
        'src/outer.css': '@import "inner.css";',
        'src/inner.css': 'url(a.png)',
      });
      const config = { rules: [HASHED], concurrency: 1 };
      await (mode === 'under watch' ? watch : run)(config);
      for (const image of ['one', 'two', null]) {
        write({ 'src/a.png': image });
        if (mode === 'run by run') expect([await run(config), await run(config)].at(-1)).toEqual([]);
        await has(filesWith(image));
      }
    });
  });

  test('is corrected once the option is set, and no longer once it is not', async () => {
    const { run, outputs } = project({ 'src/s.css': 'url(a.png)', 'src/a.png': 'x' });
    const contents = [];
    for (const references of [false, true, false]) {
      await run({ rules: [{ ...SHEETS, references }, IMAGES] });
      contents.push(outputs()['s.css']);
    }
    expect(contents).toEqual(['url(a.png)', `url(a.${H}.png)`, 'url(a.png)']);
  });

  test('keeps its file while the sheet fails to be made again', async () => {
    const { run, write, outputs } = project({ 'src/s.css': 'url(a.png)', 'src/a.png': 'x' });
    const transform = (content) => (String(content) === 'bad' ? undefined : content);
    const again = () => run({ rules: [{ ...SHEETS, transform }, IMAGES] });
    await again();
    write({ 'src/s.css': 'bad', 'src/a.png': 'new' });
    await expect(again()).rejects.toMatchObject({ code: 'ERR_TRANSFER' });
    expect(outputs()).toMatchObject({ 's.css': `url(a.${H}.png)`, [`a.${H}.png`]: 'x' });
  });
});

describe('in a group', () => {
  const GROUP = { from: 'src/*/*.css', to: 'dist/all.css', gather: true, references: true };
  const WAYS = [
    ['joined', {}],
    ['transformed', { transform: String }],
    ['piped', { exec: [process.execPath, '-e', 'process.stdin.pipe(process.stdout)'] }],
  ];

  table(WAYS, needsOf)('that is %s, each reference is read from its own source', async (_, options) => {
    const sheets = { 'src/a/s.css': 'url(i.png) ', 'src/b/s.css': 'url(i.png) url(../a/s.css#x)' };
    const { run, outputs, warnings } = project({ ...sheets, 'src/a/i.png': 'x', 'src/b/i.png': 'x' });
    await run({ rules: [{ ...GROUP, ...options }, IMAGES] });
    expect([outputs()['all.css'], warnings]).toEqual([`url(a/i.${H}.png) url(b/i.${H}.png) url(#x)`, []]);
  });

  table(WAYS, needsOf)('that is %s, a missing file is not taken for one beside another source', async (_, options) => {
    const { run, write, outputs, codes } = project({
      'src/a/s.css': '',
      'src/b/s.css': 'url(i.png)',
      'src/a/i.png': 'x',
    });
    const again = () => run({ rules: [{ ...GROUP, ...options }, IMAGES] });
    await again();
    expect([outputs()['all.css'], codes()]).toEqual([expect.not.stringContaining(H), ['WARN_LINK']]);
    write({ 'src/a/i.png': null });
    await again();
    expect(outputs()['all.css']).toBe('url(i.png)');
    write({ 'src/b/i.png': 'x' });
    await again();
    expect(outputs()['all.css']).toBe(`url(b/i.${H}.png)`);
  });

  table(WAYS, needsOf)('that is %s, an @import of another of its sources fails', async (_, options) => {
    const { run, outputs } = project({ 'src/a/s.css': '@import "../b/t.css";', 'src/b/t.css': '' });
    await expect(run({ rules: [{ ...GROUP, ...options }] })).rejects.toThrow('imports "../b/t.css"');
    expect(outputs()).toEqual({});
  });
});

describe('a circle', () => {
  const CIRCLE = { 'src/a.css': '@import "b.css";', 'src/b.css': '@import "a.css";' };

  test('of hashed names fails and names the files, until it is broken', async () => {
    const { run, write, outputs } = project({ ...CIRCLE, 'src/c.png': 'x' });
    await expect(run({ rules: [HASHED] })).rejects.toThrow(/circle: src\/(.)\.css -> src\/.\.css -> src\/\1\.css/);
    expect(outputs()).toEqual({ [`c.${H}.png`]: 'x' });
    write({ 'src/b.css': 'x' });
    await run({ rules: [HASHED] });
    expect(Object.values(outputs())).toContain(`@import "b.${H}.css";`);
  });

  test.each([
    ['from the start', CIRCLE],
    ['by an edit', { ...CIRCLE, 'src/b.css': '' }],
  ])('that is there %s lets a watch come to rest', async (_, tree) => {
    const { watch, write, outputs } = project(tree);
    const { errors } = await watch({ rules: [HASHED, { from: 'other/*', to: 'dist/', allowEmpty: true }] });
    write(CIRCLE);
    await until(() => expect(errors).not.toEqual([]));
    // Each of these takes a pass, in which the circle has no cause to be reported again.
    for (const content of '0123456789') {
      write({ 'other/file': content });
      await until(() => expect(outputs().file).toBe(content));
    }
    expect(errors.length).toBeLessThan(5);
  });

  test('is none where one name has no hash', async () => {
    const { run, outputs } = project(CIRCLE);
    const rules = [
      { from: 'src/a.css', to: 'dist/main.css' },
      { from: 'src/b.css', to: 'dist/b.:{@hash}.css' },
    ];
    await run({ rules, references: true });
    const hashed = `b.${hashOf('@import "main.css";')}.css`;
    expect(outputs()).toEqual({ 'main.css': `@import "${hashed}";`, [hashed]: '@import "main.css";' });
    expect(await run({ rules, references: true })).toEqual([]);
  });
});

describe('WARN_LINK', () => {
  const emitting = (content, pair, build) => (build.emit('a.png', 'x'), content);

  test.each([
    ['a file beside the output', { 'dist/a.png': 'x' }, [SHEETS]],
    ['the output of another source', { other: 'x' }, [SHEETS, { from: 'other', to: 'dist/a.png', transform: String }]],
    ['an emitted file', {}, [{ ...SHEETS, transform: emitting }]],
    ['an emitted file in a hashed folder', {}, [{ ...SHEETS, to: 'dist/:{@hash}/s.css', transform: emitting }]],
  ])('is not given for a reference that leads to %s', async (_, tree, rules) => {
    const { run, outputs, warnings } = project({ 'src/s.css': 'url(a.png)', ...tree });
    await run({ rules });
    expect([Object.values(outputs()).sort(), warnings]).toEqual([['url(a.png)', 'x'], []]);
  });

  test.each([
    ['no rule', [], 'is no source'],
    ['null for a hashed name', [{ ...IMAGES, transform: () => null }], 'has no output'],
    ['null for a plain name', [{ from: 'src/*.png', to: 'dist/', transform: () => null }], 'has no output'],
  ])('is given for one that leads nowhere, by %s', async (_, rules, cause) => {
    const { run, outputs, warnings } = project({ 'src/s.css': 'url(a.png)', 'src/a.png': 'x' });
    await run({ rules: [SHEETS, ...rules] });
    const message = expect.stringContaining(`"src/s.css" refers to "a.png", which ${cause}`);
    expect([outputs(), warnings]).toMatchObject([{ 's.css': 'url(a.png)' }, [{ code: 'WARN_LINK', message }]]);
  });

  test.each([
    ['a hash breaks a reference', {}, 'url(a.png)', [expect.stringContaining('references: true')]],
    ['the option is false', { references: false }, 'url(a.png)', []],
    ['it names no source', {}, 'url(b.png)', []],
    ['only the sheet has a hash', { to: 'dist/:file*.:{@hash}.css' }, 'url(a.gif)', []],
  ])('for a plain copy where %s comes only as it is written, if at all', async (_, options, text, messages) => {
    const { run, outputs, warnings } = project({ 'src/s.css': text, 'src/a.png': 'x', 'src/a.gif': 'x' });
    const rules = [{ ...SHEETS, references: undefined, ...options }, IMAGES, { from: 'src/*.gif', to: 'dist/' }];
    await run({ rules });
    expect(warnings.splice(0).map(({ message }) => message)).toEqual(messages);
    await run({ rules });
    expect([Object.values(outputs()), warnings]).toEqual([expect.arrayContaining([text]), []]);
  });
});

needs('names that Windows forbids')(
  'a name with a colon or a star does not become a whole URL or end a comment',
  async () => {
    const { run, outputs } = project({ 'src/s.css': '/*# sourceMappingURL=a.map */', 'src/a.map': 'x' });
    await run({ rules: [SHEETS, { from: 'src/a.map', to: () => 'dist/a:b*/c.map' }] });
    expect(outputs()['s.css']).toBe('/*# sourceMappingURL=a%3Ab%2A/c.map */');
  },
);

test('the command hashes Bootstrap and its icons, so that each reference leads to its file and no other byte changes', () => {
  const { cwd, stateDir } = project({});
  fs.cpSync(`${PROJECT}/node_modules/bootstrap/dist`, `${cwd}/assets/bootstrap`, { recursive: true });
  fs.cpSync(`${PROJECT}/node_modules/bootstrap-icons/font`, `${cwd}/assets/icons`, { recursive: true });
  const line = ['mirror', 'assets/:file*.:ext', 'dist/:file*.:{@hash}.:ext', '--manifest', 'dist/manifest.json'];
  const run = () => command([...line, '--references', '--state-dir', stateDir], { cwd });
  expect(run()).toMatchObject({ status: 0, stderr: '' });

  const read = (path: string) => fs.readFileSync(`${cwd}/${path}`, 'latin1');
  const manifest: Record<string, string> = JSON.parse(read('dist/manifest.json'));
  expect(Object.keys(manifest).sort()).toEqual(
    listTree(`${cwd}/assets`)
      .filter((path) => !path.endsWith('/'))
      .sort(),
  );
  const targets = [];
  for (const [plain, hashed] of Object.entries(manifest)) {
    // These packages write all their references in one of two simple ways.
    const restored = read(`dist/${hashed}`).replace(/(?<=url\("|# sourceMappingURL=)[\w./-]+(?![\w./:-])/g, (url) => {
      if (!/\.(?:css|js)$/.test(plain)) return url;
      targets.push(fileURLToPath(new URL(url, pathToFileURL(`${cwd}/dist/${hashed}`))));
      return url.replace(/\.[\da-f]{8}(?=\.\w+$)/, '');
    });
    expect([plain, hashOf(restored)]).toEqual([plain, hashOf(read(`assets/${plain}`))]);
  }
  expect(targets.filter((path) => !fs.existsSync(path))).toEqual([]);
  expect(new Set(targets).size).toBe(Object.keys(manifest).filter((name) => /\.(?:map|woff2?)$/.test(name)).length);
  expect(run()).toEqual({ status: 0, stdout: '', stderr: '' });
});
