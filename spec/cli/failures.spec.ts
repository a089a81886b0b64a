// The command, when its output or its terminal goes wrong.

import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { COMMAND, start } from '../support/command';
import { needs } from '../support/system';
import { listTree, makeTree } from '../support/tree';

const MANY = Array.from({ length: 3000 }, (_, index) => `in/${index}`);

needs('POSIX tools')('a list that does not fit on its disk is a failure', () => {
  const line = ['-c', 'ulimit -f 1; trap "" XFSZ; exec "$@" > list', 'sh', process.execPath, COMMAND, 'find', 'in/:n'];
  const { status, stderr } = spawnSync('sh', line, { cwd: makeTree(MANY), encoding: 'utf8' });
  expect([status, stderr]).toEqual([3, expect.stringContaining('EFBIG')]);
});

needs('POSIX signals').each([[['SIGHUP']], [['SIGTERM']], [['SIGINT', 'SIGINT']]])(
  'after %j a copy leaves no part, and says so although its reader has gone',
  async (signals) => {
    const cwd = makeTree([...MANY, 'out/']);
    const watcher = fs.watch(`${cwd}/out`);
    const { child, ended } = start([COMMAND, 'copy', 'in/:n', 'out/:n'], { cwd });
    child.stdout.destroy();
    // The second comes with the next file, as the echo that npx passes on does.
    const left = [...signals];
    watcher.on('change', () => left.length > 0 && child.kill(left.pop()));
    expect(await ended.finally(() => watcher.close())).toMatchObject({
      status: 3,
      stderr: expect.stringContaining('pending: Interrupted'),
    });
    expect(listTree(`${cwd}/out`).filter((name) => !/^\d+$/.test(name))).toEqual([]);
  },
);
