// What a watch says, in its manifest and in its errors, is true of the disk.

import { mirror } from '../../../lib/api';
import { COMMAND, command, start } from '../../support/command';
import { hashOf, project } from '../../support/mirror';
import { until } from '../../support/wait';

test.each([
  ['an edit', { 'src/b': 'new' }, ['a', 'b']],
  ['a new source', { 'src/c': 'new' }, ['a', 'b', 'c']],
  ['a removal', { 'src/b': null }, ['a']],
])(
  'after a single run with another NODE_ENV, and then %s, the manifest of a watch names what is there',
  async (_, changes, names) => {
    const config = `export default { manifest: 'dist/manifest.json', rules: [
      { from: 'src/:n', to: 'dist/:n.:{@hash}', transform: (content) => process.env.NODE_ENV + content } ] };`;
    const { cwd, stateDir, write, outputs } = project({ 'src/a': 'A', 'src/b': 'B', 'named-glob.config.mjs': config });
    const line = ['mirror', '--state-dir', stateDir];
    const under = (NODE_ENV: string) => ({ cwd, env: { ...process.env, NODE_ENV } });
    const { seen } = start([COMMAND, ...line, '--watch', '--no-sweep'], under('development'));
    await until(() => expect(seen.stdout).toContain('src/b'));
    expect(command(line, under('production')).stdout).toContain(`dist/a.${hashOf('productionA')}`);
    const before = outputs()['manifest.json'];
    write(changes);
    await until(() => {
      const { 'manifest.json': manifest, ...files } = outputs();
      expect(manifest).not.toBe(before);
      expect(Object.keys(JSON.parse(manifest))).toEqual(names);
      expect(Object.keys(files)).toEqual(expect.arrayContaining(Object.values(JSON.parse(manifest))));
    });
  },
);

describe.each([
  ['two sources with one destination', { 'src/b/x': 'rival' }],
  ["somebody's folder in the way", { 'dist/y/own': 'O', 'src/b/y': 'Y' }],
])('the message for %s', (_, conflict) => {
  const rules = [{ from: 'src/:folder/:name', to: 'dist/:name' }];

  test('does not say that nothing was changed, where a watch has written other outputs', async () => {
    const { watch, write, outputs } = project(['src/a/x', 'src/b/']);
    const { errors } = await watch({ rules });
    write({ ...conflict, 'src/b/new': 'N' });
    await until(() => expect([errors.length, outputs().new]).toEqual([1, 'N']));
    expect(errors).toMatchObject([{ code: 'ERR_CONFLICT', message: expect.stringMatching(/src\/b\/[xy]/) }]);
    expect(errors[0].message).not.toMatch(/nothing was changed/i);
  });

  test('says so in a single run, which writes none', async () => {
    const { run, outputs } = project({ 'src/a/x': '', 'src/b/new': 'N', ...conflict });
    await expect(run({ rules })).rejects.toThrow('Nothing was changed');
    expect(outputs()).not.toHaveProperty('new');
  });
});

test('an output that is edited while a slow one holds up the first update is listed once', async () => {
  const { cwd, stateDir, run, write, outputs } = project(['src/a', 'src/slow']);
  await run('src/a', 'dist/');
  const [stop, updates] = [new AbortController(), []];
  async function transform() {
    write({ 'src/a': 'new' });
    await until(() => expect(outputs().a).toBe('new'));
    return '';
  }
  const rules = [
    { from: 'src/a', to: 'dist/' },
    { from: 'src/slow', to: 'dist/', transform },
  ];
  const onUpdate = (result) => (updates.push(result), stop.abort());
  await mirror({ cwd, stateDir, rules, watch: true, signal: stop.signal, onUpdate });
  expect([updates[0].done.length, updates[0].skipped]).toEqual([2, []]);
});
