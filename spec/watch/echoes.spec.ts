// A program that touches the file of its event must not set itself off for ever.

import fs from 'node:fs';
import { startWatcher } from '../../lib/watch/watch';
import { COMMAND, start } from '../support/command';
import { needs } from '../support/system';
import { afterThisTest, makeTree, writeTree } from '../support/tree';
import { until } from '../support/wait';

needs('POSIX tools')('watch --exec chmod +x comes to rest', async () => {
  const cwd = makeTree(['a']);
  fs.chmodSync(`${cwd}/a`, 0o755);
  await until(() => expect(Date.now() - fs.statSync(`${cwd}/a`).ctimeMs).toBeGreaterThan(50));
  const script = 'chmod +x {path}; echo {event} {path}';
  const { seen } = start([COMMAND, 'watch', '*', '--initial', '--exec', 'sh', '-c', script], { cwd });
  await until(() => expect(seen.stdout).toContain('add a'));
  // Lines run in their order, so one that the first had set off would come before the last of these.
  for (const name of ['b', 'c']) {
    writeTree(cwd, [`${name}/`]);
    await until(() => expect(seen.stdout).toContain(`add ${name}`));
  }
  expect(seen.stdout).toBe('add a\nadd b\nadd c\n');
});

needs('POSIX modes').each([
  ['the change time alone', true, (path) => fs.chmodSync(path, 0o644), ['z']],
  ['the change time alone', false, (path) => fs.chmodSync(path, 0o644), ['a', 'z']],
  ['the mode', true, (path) => fs.chmodSync(path, 0o755), ['a', 'z']],
  ['the content', true, (path) => fs.writeFileSync(path, 'b'), ['a', 'z']],
])('a change of %s, where it is %s that the program ran', async (_, wasRunning, change, expected) => {
  const cwd = makeTree(['a']);
  fs.chmodSync(`${cwd}/a`, 0o644);
  await until(() => expect(Date.now() - fs.statSync(`${cwd}/a`).ctimeMs).toBeGreaterThan(50));
  const watcher = startWatcher('*', { cwd }, () => wasRunning);
  afterThisTest(() => watcher.close());
  await watcher.ready;
  const paths = [];
  void (async () => {
    for await (const { path } of watcher) paths.push(path);
  })();
  change(`${cwd}/a`);
  writeTree(cwd, ['z']);
  await until(() => expect(paths).toContain('z'));
  expect([...new Set(paths)].sort()).toEqual(expected);
});
