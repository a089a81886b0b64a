// Work that is cancelled, killed, slow or never ends must leave true outputs, and hold up no others.

import fs from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { command, killedAt, node } from '../../support/command';
import { hashOf, project } from '../../support/mirror';
import { needs } from '../../support/system';
import { PROJECT } from '../../support/tree';
import { until } from '../../support/wait';

describe('under watch, the output goes for good where its source is deleted while', () => {
  needs('POSIX tools').each([
    ['ends when it is told to', ''],
    ['takes its time to end', "trap 'sleep 0.2; exit 1' TERM;"],
    ['writes it once more as it ends', `trap 'sleep 0.2; echo late >"$1"; exit 0' TERM;`],
  ])('a program with {to} runs that %s', async (_, trap) => {
    const { cwd, watch, write, has, outputs } = project({ 'src/a': 'old', 'src/b': '1' });
    const script = `${trap} cp "$0" "$1"; grep -q hang "$0" || exit 0; sleep 100 & echo $$ >pid; wait`;
    const exec = ['sh', '-c', script, '{from}', '{to}'];
    const { errors, stop } = await watch({ rules: [{ from: 'src/*', to: 'dist/', exec }] });
    write({ 'src/a': 'hang' });
    const pid = await until(() => /^(\d+)\n/.exec(fs.readFileSync(`${cwd}/pid`, 'utf8'))[1]);
    write({ 'src/a': null });
    await until(() => expect(() => process.kill(Number(pid), 0)).toThrow('ESRCH'));
    write({ 'src/b': '2' });
    await has({ b: '2' });
    await stop();
    expect([outputs(), errors]).toEqual([{ b: '2' }, []]);
  });

  test('a transform runs that emits and ends all the same', async () => {
    const { watch, write, has, outputs } = project({ 'src/a': 'old', 'src/b': '1' });
    let finish;
    const transform = async (content, { from }, build) => {
      if (String(content) === 'hang') await new Promise((resolve) => (finish = resolve));
      if (from === 'src/a') build.emit('a.map', content);
      return content;
    };
    const { errors, stop } = await watch({ rules: [{ from: 'src/*', to: 'dist/', transform }] });
    write({ 'src/a': 'hang' });
    await until(() => expect(finish).toBeDefined());
    write({ 'src/a': null });
    await has({ b: '1' });
    finish();
    write({ 'src/b': '2' });
    await has({ b: '2' });
    await stop();
    expect([outputs(), errors]).toEqual([{ b: '2' }, []]);
  });
});

needs('POSIX signals').each([
  ['the same name', 'a.map', 'a.map'],
  ['another name', 'one.map', 'two.map'],
])(
  'after a kill at any write of a build that emits %s, the earlier key gives the earlier files',
  async (_, earlier, later) => {
    const config = `module.exports = { rules: [{ from: 'src/a', to: 'dist/a', key: 'two',
      transform: (content, pair, build) => (build.emit('${later}', 'two'), 'two') }] };`;
    const transform = (_, __, build) => (build.emit(earlier, 'one'), 'one');
    const rules = [{ from: 'src/a', to: 'dist/a', key: 'one', transform }];
    // Only one or two writes lie between the two files, so none is passed over.
    for (let at = 1, status; status !== 0; at++) {
      const { cwd, stateDir, run, outputs } = project({ 'src/a': '', 'named-glob.config.cjs': config });
      await run({ rules });
      ({ status } = killedAt(at, ['mirror', '--state-dir', stateDir], { cwd }));
      expect(at < 5 ? [null] : [null, 0]).toContain(status);
      await run({ rules });
      expect([at, outputs()]).toEqual([at, { a: 'one', [earlier]: 'one' }]);
    }
  },
);

describe('a transform that never settles, with nothing else left to do,', () => {
  const RULES = `[{ from: 'src/*', to: 'dist/', async transform(content, pair, build) {
    if (String(content) === 'ask') return build.outputOf('src/a');
    return String(content) === 'hang' ? new Promise(() => {}) : content;
  } }]`;
  const withConfig = (tree) => project({ ...tree, 'named-glob.config.mjs': `export default { rules: ${RULES} };` });
  const run = ({ cwd, stateDir }, ...flags) =>
    command(['mirror', '--state-dir', stateDir, ...flags], { cwd, timeout: 60_000 });
  const failureOf = (source: string) => ({ status: 3, stderr: expect.stringContaining(source) });

  test('is a failure that names the source, keeps the old output, and is tried again', () => {
    const made = withConfig({ 'src/a': 'old', 'src/b': 'B', 'src/gone': '' });
    run(made);
    made.write({ 'src/a': 'hang', 'src/b': 'new', 'src/gone': null });
    expect([run(made), run(made)]).toMatchObject([failureOf('src/a'), failureOf('src/a')]);
    expect(made.outputs()).toEqual({ a: 'old', b: 'new' });
  });

  test('stops no output that waits for its place, even where two do so', () => {
    const made = withConfig({ 'src/a': 'hang', 'src/b': 'hang', 'src/c': 'C' });
    const outcome = run(made, '--concurrency', '1');
    expect([outcome, outcome]).toMatchObject([failureOf('src/a'), failureOf('src/b')]);
    expect(made.outputs()).toEqual({ c: 'C' });
  });

  test('makes the call reject, with what asks for it pending too', () => {
    const { cwd, stateDir } = project({ 'src/a': 'hang', 'src/b': 'ask', 'src/c': 'C' });
    const script = `require(process.argv[1]).mirror({ stateDir: process.argv[2], rules: ${RULES} })
      .catch(({ code, pending }) => console.log(code, ...pending.map(({ from }) => from).sort()))`;
    const { stdout } = node(['-e', script, PROJECT, stateDir], { cwd, timeout: 60_000 });
    expect(stdout).toBe('ERR_TRANSFER src/a src/b\n');
  });
});

describe('under watch, a slow transform', () => {
  const hashed = (name: string, content: string) => `${name}.${hashOf(content)}`;

  test.each([
    ['in the same burst', false],
    ['later', true],
  ])('holds up what asks for it, and neither the manifest nor the removals of what changes %s', async (_, waits) => {
    const { watch, write, outputs } = project({ 'src/slow': '1', 'src/asker': 'ask', 'src/b': '1', 'src/gone': '1' });
    let finish;
    const transform = async (content, _, build) => {
      if (String(content) === 'hang') await new Promise((resolve) => (finish = resolve));
      return String(content) === 'ask' ? build.outputOf('src/slow') : content;
    };
    const expectOnly = (contents: Record<string, string>) =>
      until(() => {
        const { 'manifest.json': manifest, ...files } = outputs();
        const names = Object.entries(contents).map(([name, content]) => [name, hashed(name, content)]);
        expect(JSON.parse(manifest)).toEqual(Object.fromEntries(names));
        expect(Object.keys(files).sort()).toEqual(names.map(([, real]) => real).sort());
      });
    await watch({
      manifest: 'dist/manifest.json',
      rules: [{ from: 'src/:n', to: 'dist/:n.:{@hash}', transform, depends: [] }],
    });
    write({ 'src/slow': 'hang' });
    if (waits) await until(() => expect(finish).toBeDefined());
    write({ 'src/b': '2', 'src/gone': null });
    await expectOnly({ slow: '1', asker: `dist/${hashed('slow', '1')}`, b: '2' });
    finish();
    await expectOnly({ slow: 'hang', asker: `dist/${hashed('slow', 'hang')}`, b: '2' });
  });

  test('holds up the first update, which has all outputs', async () => {
    const { watch } = project(['src/quick', 'src/slow']);
    // It takes longer than a later pass would wait for it.
    const transform = (content, { from }) => setTimeout(from === 'src/slow' ? 1_000 : 0, content);
    const { updates } = await watch({ rules: [{ from: 'src/*', to: 'dist/', transform }] });
    expect(updates).toEqual([['+dist/quick', '+dist/slow']]);
  });
});

describe('a watch', () => {
  const rules = (transform) => [{ from: 'src/*', to: 'dist/', transform }];

  test('makes an output whose source goes and comes back while it waits for a slot', async () => {
    const { watch, write, rename, has } = project({ 'src/a': '1', 'src/b': '1' });
    const gates = [];
    const transform = (content) => (String(content) === 'slow' ? new Promise((open) => gates.push(open)) : content);
    await watch({ rules: rules(transform), concurrency: 1, depends: [] });
    write({ 'src/a': 'slow' });
    await until(() => expect(gates).toHaveLength(1));
    for (const change of [() => write({ 'src/b': '2' }), () => rename('src/b', 'b'), () => rename('b', 'src/b')]) {
      change();
      await setTimeout(100);
    }
    gates[0]('made');
    await has({ a: 'made', b: '2' });
  });

  test('has all outputs in its first update, though a later pass has had work', async () => {
    const { watch, write } = project(['src/quick', 'src/slow']);
    const transform = async (content, { from }) => {
      if (from === 'src/slow') await setTimeout(300, write(['src/late']));
      return content;
    };
    expect((await watch({ rules: rules(transform) })).updates[0]).toContain('+dist/slow');
  });

  test('writes an output once the folder in its way has gone', async () => {
    const { watch, write, has } = project(['src/a', 'dist/b/foreign']);
    const { errors } = await watch({ rules: rules(undefined), sweep: 20 });
    write(['src/b']);
    await until(() => expect(errors).toHaveLength(1));
    write({ 'dist/b': null });
    await has({ a: 'src/a', b: 'src/b' });
    expect(errors).toHaveLength(1);
  });
});

test('a handler that throws leaves no lock behind', async () => {
  const { run, stateDir } = project(['src/a', 'dist/a']);
  const onWarning = () => {
    throw new Error('Strict.');
  };
  await expect(run('src/*', 'dist/', { onWarning })).rejects.toThrow('Strict.');
  expect(fs.readdirSync(`${stateDir}/mirrors`)).toHaveLength(1);
});

test('the old output of a failure keeps the file that it refers to, until it is made again', async () => {
  const { run, write, outputs } = project({ 's/a.css': 'good', 's/b.svg': '1' });
  const transform = (content, _, build) =>
    String(content) === 'bad' ? Promise.reject(new Error('Bad.')) : build.outputOf('s/b.svg');
  const rules = [
    { from: 's/:n.svg', to: 'dist/:{@hash}' },
    { from: 's/*.css', to: 'dist/', transform },
  ];
  await run({ rules });
  write({ 's/a.css': 'bad', 's/b.svg': '2' });
  await expect(run({ rules })).rejects.toThrow('Bad.');
  expect(outputs()[outputs()['a.css'].slice('dist/'.length)]).toBe('1');
  write({ 's/a.css': 'good' });
  await run({ rules });
  expect(Object.values(outputs())).not.toContain('1');
});

test('under watch, a page that waits for one output follows another that is edited meanwhile and ends later', async () => {
  const { watch, write, has } = project({ 'src/logo': 'old', 'src/font': 'font', page: '' });
  const finish = {};
  async function transform(content, { from }) {
    if (String(content).endsWith('!')) await new Promise((resolve) => (finish[from] = resolve));
    return String(content).replace('!', '');
  }
  const askBoth = async (_, __, build) => [await build.outputOf('src/logo'), await build.outputOf('src/font')].join();
  const { updates } = await watch({
    depends: [],
    rules: [
      { from: 'src/:name', to: 'dist/:name.:{@hash}', transform },
      { from: 'page', to: 'dist/page', transform: askBoth },
    ],
  });
  // The font comes out as before, so it gives the page no reason to be made again.
  for (const [path, content] of Object.entries({ 'src/font': 'font!', 'src/logo': 'new!' })) {
    write({ [path]: content });
    await until(() => expect(finish[path]).toBeDefined());
  }
  const before = updates.length;
  finish['src/font']();
  await until(() => expect(updates.length).toBeGreaterThan(before));
  finish['src/logo']();
  const [logo, font] = [`logo.${hashOf('new')}`, `font.${hashOf('font')}`];
  await has({ [logo]: 'new', [font]: 'font', page: `dist/${logo},dist/${font}` });
});
