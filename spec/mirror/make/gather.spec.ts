// With `gather`, the sources of a rule that have one destination make one output.

import fs from 'node:fs';
import { mirror } from '../../../lib/api';
import { command } from '../../support/command';
import { hashOf, project } from '../../support/mirror';
import { systemError } from '../../support/outcome';
import { needs } from '../../support/system';
import { until } from '../../support/wait';

const LOCALES = { 'f/a/en': 'A', 'f/b/en': 'B', 'f/b/de': 'D' };
const BY_LANGUAGE = { from: 'f/:feature/:lang', to: 'dist/:lang', gather: true };
const TWO_FOLDERS = { from: ['vendor/*', 'src/*'], to: 'dist/app', gather: true };

/** The folder `f/b` cannot be listed until the mocks are restored. */
function lockFolder() {
  const { readdir, readdirSync } = fs;
  const isLocked = (path) => /f.b.?$/.test(String(path));
  jest.spyOn(fs, 'readdirSync').mockImplementation((path, options) => {
    if (isLocked(path)) throw systemError('EACCES');
    return readdirSync(path, options);
  });
  jest
    .spyOn(fs, 'readdir')
    .mockImplementation((path, options, done) =>
      isLocked(path) ? done(systemError('EACCES'), []) : readdir(path, options, done),
    );
}

describe('the content', () => {
  test('is the bytes of the sources with nothing between them, whatever their size', async () => {
    const { cwd, run } = project(['in/']);
    const parts = [Buffer.from([0xff, 0, 0x1f]), Buffer.alloc(0), Buffer.alloc(2_500_000, 'seven b'), Buffer.from('z')];
    parts.forEach((part, index) => fs.writeFileSync(`${cwd}/in/${index}`, part));
    await run('in/*', 'dist/all', { gather: true });
    expect(fs.readFileSync(`${cwd}/dist/all`).equals(Buffer.concat(parts))).toBe(true);
  });

  test.each([
    [{}, 'z/2 z/10 a/2 a/10'],
    [{ from: '{z,a}/*' }, 'a/2 a/10 z/2 z/10'],
    [{ from: ['z/10', '*/*'] }, 'z/10 a/2 a/10 z/2'],
    [{ from: ['z/*', 'a/*', '!*/2'] }, 'z/10 a/10'],
    [{ sort: 'natural' }, 'a/2 a/10 z/2 z/10'],
    [{ sort: 'patterns' }, 'z/10 z/2 a/10 a/2'],
  ])('with %j has the order %s', async (options, order) => {
    const { run, outputs } = project(['a/2', 'a/10', 'z/2', 'z/10']);
    await run({ rules: [{ from: ['z/*', 'a/*'], to: 'dist/all', gather: true, ...options }] });
    expect(outputs()).toEqual({ all: order.replaceAll(' ', '') });
  });

  test('is what a function gives, which gets the sources, the pair of the group and build', async () => {
    const { run, write, outputs } = project({ ...LOCALES, note: '1' });
    const gather = jest.fn(async (sources, { params }, build) => {
      build.depend('note');
      build.emit(`${params.lang}.count`, String(sources.length));
      return sources.map(({ content }) => content).join();
    });
    await run({ rules: [{ ...BY_LANGUAGE, gather }] });
    expect(outputs()).toEqual({ en: 'A,B', 'en.count': '2', de: 'D', 'de.count': '1' });
    expect(gather).toHaveBeenCalledWith(
      [
        { path: 'f/a/en', params: { feature: 'a', lang: 'en' }, content: Buffer.from('A') },
        { path: 'f/b/en', params: { feature: 'b', lang: 'en' }, content: Buffer.from('B') },
      ],
      { from: 'f/a/en', to: 'dist/en', params: { lang: 'en' } },
      expect.anything(),
    );
    write({ note: '2' });
    expect(await run({ rules: [{ ...BY_LANGUAGE, gather }] })).toContain('+dist/en');
  });

  test.each([
    [true, '<AB>'],
    [(sources) => String(sources.length), '<2>'],
  ])('of gather: %p goes to the transform, and the hash is of the result', async (gather, content) => {
    const { run, outputs } = project(LOCALES);
    await run('f/*/en', 'dist/en.:{@hash}', { gather, transform: (joined) => `<${joined}>` });
    expect(outputs()).toEqual({ [`en.${hashOf(content)}`]: content });
  });

  needs('POSIX tools').each([
    [['cat'], true, 'AB'],
    [['cat'], (sources) => String(sources.length), '2'],
    [['printf', '[%s]', '{lang}', '{from}', 'end'], true, '[en][f/a/en][f/b/en][end]'],
    [['printf', '[%s]', '{feature}={from}'], true, '[a=f/a/en][b=f/b/en]'],
    [['sh', '-c', 'cat "$@" >"$0"', '{to}', '{from}'], true, 'AB'],
  ])('of the program %j with gather: %p is %s', async (exec, gather, content) => {
    const { run, outputs } = project(LOCALES);
    await run({ rules: [{ ...BY_LANGUAGE, gather, exec }] });
    expect(outputs().en).toBe(content);
  });

  needs('POSIX modes')('is no more open to others than any of its sources', async () => {
    const { cwd, run } = project(LOCALES);
    fs.chmodSync(`${cwd}/f/b/en`, 0o600);
    await run({ rules: [BY_LANGUAGE] });
    expect(fs.statSync(`${cwd}/dist/en`).mode & 0o777).toBe(0o600);
  });

  test.each([
    [{ gather: () => undefined }, 'ERR_TRANSFER', 'gather must return'],
    [{ gather: 'yes' }, 'ERR_OPTION', 'gather'],
    [{ gather: String, exec: [process.execPath, '{from}'] }, 'ERR_OPTION', 'there is no {from}'],
    [{ exec: [process.execPath, '-p', '"tmp/{feature}"'] }, 'ERR_OPTION', '{feature}'],
  ])('cannot be made with %p', async (options, code, text) => {
    const { run, outputs } = project(LOCALES);
    const failure = run({ rules: [{ ...BY_LANGUAGE, ...options }] });
    await expect(failure).rejects.toMatchObject({ code, message: expect.stringContaining(text) });
    expect(outputs()).toEqual({});
  });
});

describe('a group', () => {
  test.each([
    ['a template', 'dist/:lang'],
    ['a function', ({ lang }) => `dist/${lang}`],
  ])('has one pair, with its first source and its own params, where to is %s', async (_, to) => {
    const { cwd, stateDir } = project(['f/a/en', 'f/b/en']);
    const run = () => mirror('f/:feature/:lang', to, { cwd, stateDir, gather: true });
    const pairs = [{ from: 'f/a/en', to: 'dist/en', params: { lang: 'en' } }];
    expect([(await run()).done, (await run()).skipped]).toEqual([pairs, pairs]);
  });

  test('is the output of each of its sources', async () => {
    const { run, outputs } = project({ ...LOCALES, page: '' });
    const transform = async (content, pair, build) =>
      `${await build.outputOf('f/a/en')} ${await build.outputOf('f/b/en')}`;
    const page = { from: 'page', to: 'dist/page', transform };
    await run({ rules: [page, { ...BY_LANGUAGE, to: 'dist/:lang.:{@hash}' }] });
    expect(outputs().page).toBe(`dist/en.${hashOf('AB')} dist/en.${hashOf('AB')}`);
  });

  const CHANGES = [
    ['a first source comes', { 'f/0/en': '0' }, ['+dist/en'], { en: '0AB', de: 'D' }],
    ['a last source comes', { 'f/c/en': 'C' }, ['+dist/en'], { en: 'ABC', de: 'D' }],
    ['the first source changes', { 'f/a/en': 'a' }, ['+dist/en'], { en: 'aB', de: 'D' }],
    ['the last source changes', { 'f/b/en': 'b' }, ['+dist/en'], { en: 'Ab', de: 'D' }],
    ['the first source goes', { 'f/a/en': null }, ['+dist/en'], { en: 'B', de: 'D' }],
    ['the last source goes', { 'f/b/en': null }, ['+dist/en'], { en: 'A', de: 'D' }],
    ['its only source goes', { 'f/b/de': null }, ['-dist/de'], { en: 'AB' }],
    ['a group begins', { 'f/a/fr': 'F' }, ['+dist/fr'], { en: 'AB', de: 'D', fr: 'F' }],
  ] as const;

  test.each(CHANGES)('alone is made again when %s', async (_, change, changes, files) => {
    const { run, write, outputs, warnings, saved } = project(LOCALES);
    const again = () => run({ rules: [BY_LANGUAGE] });
    await again();
    write(change);
    expect([await again(), await again()]).toEqual([changes, []]);
    expect([outputs(), warnings, saved()]).toEqual([files, [], []]);
  });

  test.each(CHANGES)('alone is made again under watch when %s', async (_, change, changes, files) => {
    const { watch, write, has } = project(LOCALES);
    const transform = jest.fn(String);
    const { updates, errors } = await watch({ rules: [{ ...BY_LANGUAGE, transform, depends: [] }] });
    transform.mockClear();
    write(change);
    await has(files);
    await until(() => expect([...new Set(updates.slice(1).flat())]).toEqual(changes));
    expect(transform.mock.calls.filter(([, { to }]) => `+${to}` !== changes[0])).toEqual([]);
    expect(errors).toEqual([]);
  });

  test('leaves no file with an old hash, and has one entry in the manifest', async () => {
    const { run, write, outputs } = project(LOCALES);
    const again = () => run('f/*/en', 'dist/en.:{@hash}.js', { gather: true, manifest: 'dist/manifest.json' });
    await again();
    write({ 'f/a': null });
    await again();
    const { 'manifest.json': manifest, ...files } = outputs();
    const name = `en.${hashOf('B')}.js`;
    expect([JSON.parse(manifest), files]).toEqual([{ 'en.js': name }, { [name]: 'B' }]);
  });

  test.each([
    ['the order of the patterns', { from: ['src/*', 'vendor/*'] }, 'src/avendor/z'],
    ['true becomes a function', { gather: () => 'other' }, 'other'],
  ])('is made again when the rule changes: %s', async (_, change, content) => {
    const { run, outputs } = project(['vendor/z', 'src/a']);
    await run({ rules: [TWO_FOLDERS] });
    await run({ rules: [{ ...TWO_FOLDERS, ...change }] });
    expect(outputs()).toEqual({ app: content });
  });

  test('is made again when an input changes that depends gives to one of its sources', async () => {
    const { run, write } = project({ ...LOCALES, 'notes/b-en': '1' });
    const again = () => run({ rules: [{ ...BY_LANGUAGE, depends: 'notes/:feature-:lang' }] });
    await again();
    write({ 'notes/b-en': '2' });
    expect(await again()).toEqual(['+dist/en']);
  });

  test('is a leftover once its first source is gone and an exclusion leaves out the rest', async () => {
    const { run, write, outputs } = project(LOCALES);
    await run({ rules: [BY_LANGUAGE] });
    write({ 'f/a/en': null });
    await run({ rules: [{ ...BY_LANGUAGE, exclude: 'f/b/en' }], prune: true });
    expect(outputs()).toEqual({ de: 'D' });
  });

  needs('symbolic links')('has what a link leads to, and follows that', async () => {
    const { run, write, outputs } = project({ 'in/a': 'A', 'in/b': '-> ../target', target: 'old' });
    await run('in/*', 'dist/all', { gather: true });
    write({ target: 'new' });
    await run('in/*', 'dist/all', { gather: true });
    expect(outputs()).toEqual({ all: 'Anew' });
  });
});

describe('no group is written in part', () => {
  test('by overlay, which takes or drops it whole', async () => {
    const { run, write, outputs } = project(['vendor/a', 'src/a', 'theme/app']);
    const again = () => run({ overlay: true, rules: [TWO_FOLDERS, { from: 'theme/:name', to: 'dist/:name' }] });
    await again();
    expect(outputs()).toEqual({ app: 'theme/app' });
    write({ 'theme/app': null });
    await again();
    expect(outputs()).toEqual({ app: 'vendor/asrc/a' });
  });

  test.each([
    [['--where', 'feature=a'], { en: 'AB', 'de-old': 'O' }],
    [['--where', 'lang=en'], { en: 'AB' }],
    [['--has', 'part'], { en: 'AB', 'de-old': 'O' }],
    [['--has', 'age'], { 'de-old': 'O' }],
  ])('by %j with a config', (flags, files) => {
    const rule = { from: 'f/:feature{.:part,}/:lang{-:age,}', to: 'dist/:lang{-:age,}', gather: true };
    const { cwd, stateDir, outputs } = project({
      'f/a/en': 'A',
      'f/b.x/en': 'B',
      'f/b.x/de-old': 'O',
      'named-glob.config.mjs': `export default ${JSON.stringify({ rules: [rule] })}`,
    });
    expect(command(['mirror', '--state-dir', stateDir, ...flags], { cwd })).toMatchObject({ status: 0 });
    expect(outputs()).toEqual(files);
  });

  test('but a rule can choose its sources with its own where', async () => {
    const { run, outputs } = project(LOCALES);
    await run({ rules: [{ ...BY_LANGUAGE, where: { feature: 'a' } }] });
    expect(outputs()).toEqual({ en: 'A' });
  });

  test('nor removed, by a run that leaves all its sources out', async () => {
    const { run, write, outputs } = project(LOCALES);
    await run({ rules: [BY_LANGUAGE] });
    write({ 'f/a/en': null });
    await run({ rules: [BY_LANGUAGE], where: { lang: 'de' } });
    expect(outputs()).toEqual({ en: 'AB', de: 'D' });
  });

  test.each([
    [{}, 'EACCES'],
    [{ strict: false }, 'WARN_STATE'],
  ])('by a folder that cannot be read, with %j', async (options, code) => {
    const { run, write, outputs, codes } = project(LOCALES);
    await run({ rules: [BY_LANGUAGE] });
    write({ 'f/a/en': 'new' });
    lockFolder();
    const failure = await run({ rules: [BY_LANGUAGE], ...options }).catch((error) => error);
    expect([failure.code, ...codes()]).toContain(code);
    expect(outputs().en).toBe('AB');
  });

  test('by a folder that cannot be read under watch, until it can', async () => {
    const { watch, write, has, outputs } = project(LOCALES);
    const { errors } = await watch({ rules: [BY_LANGUAGE, { from: 'f/a/*', to: 'dist/plain/' }], sweep: 20 });
    lockFolder();
    await until(() => expect(errors).toMatchObject([{ code: 'EACCES' }]));
    write({ 'f/a/en': 'new' });
    await until(() => expect(outputs()['plain/en']).toBe('new'));
    // A source that is known can still be read by its name.
    expect(outputs()).toMatchObject({ en: expect.stringMatching(/^(?:A|new)B$/), de: 'D' });
    jest.restoreAllMocks();
    await has({ en: 'newB', de: 'D', 'plain/en': 'new' });
  });

  test.each([
    ['has been made', { app: 'vendor/zsrc/a' }],
    ['is new', {}],
  ])('by a fixed folder that is missing, where it %s', async (_, files) => {
    const { run, watch, write, has, outputs } = project(['vendor/z', 'src/a']);
    if ('app' in files) await run({ rules: [TWO_FOLDERS] });
    write({ vendor: null, 'src/a': 'new' });
    await expect(run({ rules: [TWO_FOLDERS] })).rejects.toMatchObject({ code: 'ENOENT' });
    await watch({ rules: [TWO_FOLDERS] });
    expect(outputs()).toEqual(files);
    write({ 'vendor/z': 'back' });
    await has({ app: 'backnew' });
  });

  test('by a folder that cannot be read when a watch first meets the group', async () => {
    const { watch, has, outputs } = project(LOCALES);
    lockFolder();
    await watch({ rules: [BY_LANGUAGE], sweep: 20 });
    expect(outputs()).toEqual({});
    jest.restoreAllMocks();
    await has({ en: 'AB', de: 'D' });
  });

  needs('symbolic links')('by a source that cannot be read', async () => {
    const { run, write, outputs } = project(LOCALES);
    await run({ rules: [BY_LANGUAGE] });
    write({ 'f/c/en': '-> nowhere' });
    await expect(run({ rules: [BY_LANGUAGE] })).rejects.toMatchObject({ code: 'ERR_TRANSFER' });
    expect(outputs()).toEqual({ en: 'AB', de: 'D' });
  });
});

describe('a conflict', () => {
  test('remains between the sources of different rules, and does not name gather', async () => {
    const { run, outputs } = project(['vendor/z', 'src/a']);
    const rules = ['vendor/*', 'src/*'].map((from) => ({ ...TWO_FOLDERS, from }));
    const message = expect.not.stringContaining('gather');
    await expect(run({ rules })).rejects.toMatchObject({ code: 'ERR_CONFLICT', message });
    expect(outputs()).toEqual({});
  });

  test('within a rule names gather', async () => {
    const { run } = project(LOCALES);
    await expect(run({ rules: [{ ...BY_LANGUAGE, gather: false }] })).rejects.toThrow('gather: true');
  });

  test('of the command names --gather, which then joins the lanes of each sample', () => {
    const { cwd, stateDir, outputs } = project({ 'raw/s1_L2.fq': '2', 'raw/s1_L10.fq': '10', 'raw/s2_L1.fq': '1' });
    const line = ['mirror', 'raw/:{sample}_L:lane.fq', 'dist/:sample.fq', '--state-dir', stateDir];
    expect(command(line, { cwd })).toMatchObject({ status: 3, stderr: expect.stringContaining('--gather') });
    const stdout = 'raw/s1_L2.fq\tdist/s1.fq\nraw/s2_L1.fq\tdist/s2.fq\n';
    expect(command([...line, '--gather'], { cwd })).toEqual({ status: 0, stdout, stderr: '' });
    expect(outputs()).toEqual({ 's1.fq': '210', 's2.fq': '1' });
  });
});

test.each([
  [['src/b*', 'src/a.js', 'dist/all.js'], 0, { 'all.js': 'ba' }],
  [['src/c.js', 'src/{a,b}.js', 'dist/all.js'], 0, { 'all.js': 'cab' }],
  // A shell makes this of src/*.js, with no TO.
  [['src/a.js', 'src/b.js', 'src/c.js'], 2, {}],
])('the command with %j and --gather exits with %i', (words, status, expected) => {
  const { cwd, stateDir, outputs } = project({ 'src/a.js': 'a', 'src/b.js': 'b', 'src/c.js': 'c' });
  expect(command(['mirror', ...words, '--gather', '--state-dir', stateDir], { cwd })).toMatchObject({ status });
  expect(outputs()).toEqual(expected);
});

test.each([
  ['a.css', { references: true }, '\ufeffAB', []],
  ['a.css', { references: true, transform: String }, '\ufeffAB', []],
  ['a.css', {}, '\ufeffA\ufeffB', ['WARN_SYNTAX']],
  ['a.js', { references: true }, '\ufeffA\ufeffB', ['WARN_SYNTAX']],
])('the byte order mark of a later source of %s, with %j', async (name, options, content, warnings) => {
  const { run, outputs, codes } = project({ 'src/1': '\ufeffA', 'src/2': '\ufeffB' });
  await run('src/*', `dist/${name}`, { gather: true, ...options });
  expect([outputs()[name], codes()]).toEqual([content, warnings]);
});
