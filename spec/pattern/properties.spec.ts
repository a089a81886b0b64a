import fc from 'fast-check';
import { braceExpand, minimatch } from 'minimatch';
import {
  compile,
  escape,
  extractVars,
  insertValues,
  NamedGlobError,
  rewrite,
  toRegExp,
  unescape,
} from '../../lib/portable';
import { hasShortcut, matchBothWays } from '../support/general';
import {
  anyCase,
  matchOptions,
  namedCase,
  plainCase,
  runs,
  simpleCase,
  tally,
  withOwnTexts,
} from '../support/generators';

test('toRegExp agrees with match, values included', () => {
  const matches = tally();
  fc.assert(
    fc.property(anyCase, matchOptions, ({ pattern, path }, options) => {
      const params = matchBothWays(pattern, path, options);
      const found = toRegExp(pattern, options).exec(path);
      matches.add(params);
      expect(found && { ...found.groups }).toEqual(params);
    }),
    runs(3000),
  );
  expect(matches.share()).toBeGreaterThan(0.3);
});

test('format gives back the path that was matched', () => {
  const matches = tally();
  fc.assert(
    fc.property(namedCase, fc.boolean(), ({ pattern, path }, dot) => {
      const compiled = compile(pattern, { dot });
      const params = matchBothWays(pattern, path, { dot });
      matches.add(params);
      if (params) expect(compiled.format(params)).toBe(path);
    }),
    runs(2000),
  );
  expect(matches.share()).toBeGreaterThan(0.3);
});

test('a pattern without variables agrees with minimatch', () => {
  const matches = tally();
  fc.assert(
    fc.property(plainCase, matchOptions, ({ pattern, path }, options) => {
      // minimatch lets a dot file through after !(…), which bash and the dot rule do not.
      fc.pre(options.dot || !pattern.includes('!(') || !/(^|\/)\./.test(path));
      // A last globstar may take nothing here, as on disk. minimatch needs a slash on the path for that.
      const agrees = (form, glob) => minimatch(form, withOwnTexts(glob), { ...options, nonegate: true });
      const open = braceExpand(pattern).filter((alternative) => alternative.endsWith('/**'));
      const expected = agrees(path, pattern) || open.some((alternative) => agrees(`${path}/`, alternative));
      matches.add(expected);
      expect(matchBothWays(pattern, path, options) !== null).toBe(expected);
    }),
    runs(3000),
  );
  expect(matches.share()).toBeGreaterThan(0.3);
});

// The difference, a pattern, a path, and whether it matches here. In minimatch it is the other way round.
test.each([
  ['a class also matches its own text', 'pages/[id]/*', 'pages/[id]/a', true],
  ['so do the brackets of Next.js', '[[...slug]]', '[[...slug]]', true],
  ['a last globstar may take nothing', 'a/**', 'a', true],
  ['a colon starts a variable', ':name', 'a', true],
  ['an exclusion matches nothing by itself', '!a', 'b', false],
])('unlike in minimatch, %s', (_, pattern, path, matches) => {
  expect([compile(pattern).test(path), minimatch(path, pattern)]).toEqual([matches, !matches]);
});

test.each([
  ['(a|b)', '(a|b)'],
  ['[:param]', 'p'],
])('%s is refused, though minimatch takes %s for it', (pattern, path) => {
  expect(minimatch(path, pattern)).toBe(true);
  expect(() => compile(pattern)).toThrow(NamedGlobError);
});

test('the shortcut agrees with the general matcher, however a path is written', () => {
  const [matches, shortcuts] = [tally(), tally()];
  const spell = fc.constantFrom<(path: string) => string>(
    (path) => path,
    (path) => `${path}/`,
    (path) => `./${path}`,
    (path) => `./${path}/`,
    (path) => `/${path}`,
    (path) => path.replaceAll('/', '//'),
    (path) => path.replace(/[^/]+/, '..'),
    (path) => path.replace(/[^/]+$/, '.'),
    (path) => path.replace('a', '\n'),
  );
  fc.assert(
    fc.property(simpleCase, fc.constantFrom('', '', '/', './'), spell, fc.boolean(), (given, start, write, dot) => {
      const pattern = start + given.pattern;
      matches.add(matchBothWays(pattern, write(start + given.path), { dot }));
      shortcuts.add(hasShortcut(pattern, { dot }));
    }),
    runs(4000),
  );
  expect(Math.min(matches.share(), shortcuts.share())).toBeGreaterThan(0.25);
});

test('many optional parts give what their alternatives give one by one', () => {
  const matches = tally();
  const sets = fc.shuffledSubarray(['_a-:{a}', '_b-:b(+([!_]))', '_c', '.:{d}', '/:{e}', '_a'], { minLength: 3 });
  const path = fc.array(fc.constantFrom('_a-1', '_b-2', '_c', '.x', '/y', '_a', '_'), { maxLength: 4 });
  fc.assert(
    fc.property(sets, path, (optional, pieces) => {
      const name = `s${pieces.join('')}.z`;
      const each = optional.reduce((all, set) => all.flatMap((start) => [start + set, start]), ['s']);
      const expected = each.map((start) => compile(`${start}.z`).match(name)).find(Boolean) ?? null;
      matches.add(expected);
      expect(matchBothWays(`s${optional.map((set) => `{${set},}`).join('')}.z`, name)).toEqual(expected);
    }),
    runs(300),
  );
  expect(matches.share()).toBeGreaterThan(0.3);
});

test('the compiled glob matches whatever the pattern matches', () => {
  const matches = tally();
  fc.assert(
    fc.property(anyCase, ({ pattern, path }) => {
      const matched = compile(pattern).test(path);
      matches.add(matched);
      if (matched) expect(compile(extractVars(pattern).glob).test(path)).toBe(true);
    }),
    runs(2000),
  );
  expect(matches.share()).toBeGreaterThan(0.3);
});

test('couldContain is true for every folder above a match', () => {
  const matches = tally();
  const list = fc.array(fc.tuple(fc.constantFrom('', '', '!'), anyCase), { minLength: 1, maxLength: 3 });
  fc.assert(
    fc.property(list, matchOptions, (entries, options) => {
      const compiled = compile(
        entries.map(([sign, { pattern }]) => sign + pattern),
        options,
      );
      for (const [, { path }] of entries) {
        matches.add(compiled.test(path));
        const folders = path.split('/').map((_, depth, names) => names.slice(0, depth).join('/') || '.');
        if (compiled.test(path)) expect(folders.filter((folder) => !compiled.couldContain(folder))).toEqual([]);
      }
    }),
    runs(1500),
  );
  expect(matches.share()).toBeGreaterThan(0.2);
});

const SYNTAX = [
  ...':{}()[]*+?@!|,./\\-^$ab1_ é\n\0😀',
  '\ud800',
  ':a',
  ':{b}',
  '**',
  '..',
  '[:alpha:]',
  '1..3',
  ':c(',
  '$a',
  '<a>',
];
const noise = (parts: string[]) =>
  fc.array(fc.constantFrom(...parts), { maxLength: 14, size: 'max' }).map((list) => list.join(''));

test('any string compiles, or throws an error of the package that points into it', () => {
  const compiled = tally();
  const flags = ['dot', 'nocase', 'nobrace', 'noext', 'matchBase', 'windowsPathsNoEscape'];
  const options = fc.tuple(fc.subarray(flags), fc.constantFrom('linux', 'win32'));
  fc.assert(
    fc.property(noise(SYNTAX), noise(SYNTAX), options, (pattern, path, [on, platform]) => {
      const settings = { ...Object.fromEntries(on.map((flag) => [flag, true])), platform };
      try {
        const one = compile(pattern, settings);
        one.match(path);
        one.couldContain(path);
        extractVars(pattern, settings);
        toRegExp(pattern, settings).test(path);
        compiled.add(true);
      } catch (error) {
        compiled.add(false);
        if (!(error instanceof NamedGlobError)) throw error;
        const { index } = error as NamedGlobError & { index: number };
        expect(index).toBeGreaterThanOrEqual(0);
        expect(index).toBeLessThan(Math.max(1, pattern.length));
      }
    }),
    runs(4000),
  );
  expect(compiled.share()).toBeGreaterThan(0.3);
});

test.each([false, true])(
  'escape(name) matches exactly that name, and is text in a template, with windowsPathsNoEscape: %s',
  (noEscape) => {
    const options = { windowsPathsNoEscape: noEscape, platform: 'linux' as const };
    const allowed = SYNTAX.filter((part) => part !== '/' && part !== '\0' && !(noEscape && part === '\\'));
    const fileName = noise(allowed).filter((name) => !/^\.{0,2}$/.test(name));
    fc.assert(
      fc.property(fileName, fileName, (name, other) => {
        const pattern = compile(escape(name, options), options);
        expect(pattern.match(name)).toEqual({});
        for (const near of [other, name.slice(1), `${name}a`]) expect(pattern.test(near)).toBe(near === name);
        expect(unescape(escape(name, options), options)).toBe(name);
        expect(rewrite(':a', escape(name, options), options)('x')).toBe(name);
        expect(insertValues(escape(name, options), { a: 'x' }, options)).toBe(name);
      }),
      runs(2000),
    );
  },
);
