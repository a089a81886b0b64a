import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { Socket } from 'node:net';
import { Program } from '../../lib/exec/program';
import { COMMAND, node, start } from '../support/command';
import { needs } from '../support/system';
import { afterThisTest, makeTree, PROJECT, readTree, writeTree } from '../support/tree';
import { until } from '../support/wait';

const test = needs('POSIX tools');
const isAlive = (pid: number) => /^\s*[^Z\s]/.test(String(spawnSync('ps', ['-o', 'stat=', '-p', String(pid)]).stdout));

describe('with no /proc, after a run was killed', () => {
  const script = '[ -e pid ] && exit 1; echo $$ >pid; exec sleep 100';
  const line = ['-r', `${PROJECT}/spec/support/no-proc.cjs`, COMMAND, 'mirror', 'in/*', 'out/'];
  line.push('--state-dir', 'state', '--exec', 'sh', '-c', script, '{to}');

  async function killed() {
    const cwd = makeTree(['in/a']);
    const { child } = start(line, { cwd, env: { ...process.env, TZ: 'AAA3' } });
    await until(() => expect(readTree(cwd).pid).toMatch(/\d\n/));
    const pid = Number(readTree(cwd).pid);
    afterThisTest(() => isAlive(pid) && process.kill(pid, 'SIGKILL'));
    await until(() => expect(Object.values(readTree(`${cwd}/state`)).join()).toContain(`"pid":${pid}`));
    child.kill('SIGKILL');
    await until(() => expect(child.signalCode).toBe('SIGKILL'));
    return { cwd, pid };
  }

  test('the next run ends its program, also in another time zone', async () => {
    const { cwd, pid } = await killed();
    expect(isAlive(pid)).toBe(true);
    expect(node(line, { cwd, env: { ...process.env, TZ: 'BBB-5' } }).status).toBe(3);
    await until(() => expect(isAlive(pid)).toBe(false));
  });

  test('a process that has the same id, and started at another time, lives on', async () => {
    const { cwd, pid } = await killed();
    const bin = makeTree({ ps: '#!/bin/sh\necho Sat Jan  1 00:00:00 2000\n' });
    fs.chmodSync(`${bin}/ps`, 0o755);
    expect(node(line, { cwd, env: { ...process.env, PATH: `${bin}:${process.env.PATH}` } }).status).toBe(3);
    expect(isAlive(pid)).toBe(true);
  });
});

describe('with a FIFO of which no event tells', () => {
  function run(...line: string[]) {
    const cwd = makeTree();
    const read = jest.spyOn(Socket.prototype, '_read').mockImplementation(() => {});
    const write = jest.spyOn(process.stderr, 'write').mockReturnValue(true);
    const program = new Program(line, [], [], cwd, undefined);
    const ended = program.run({ values: {}, signal: new AbortController().signal, stdio: [undefined, undefined] });
    const said = () => write.mock.calls.map(([bytes]) => String(bytes)).join('');
    return { cwd, ended, said, stream: read.mock.contexts[0] as Socket };
  }

  test('the messages are read to their end, and the descriptor is closed', async () => {
    const { ended, said, stream } = run('sh', '-c', 'echo last words >&2');
    await ended;
    expect([said(), stream.readableEnded, stream.destroyed]).toEqual(['last words\n', true, true]);
  });

  test('a child in the background is still heard, and the descriptor is closed after it', async () => {
    const waits = 'while [ -e "$PWD" ] && [ ! -e go ]; do sleep 0.05; done';
    const { cwd, ended, said, stream } = run('sh', '-c', `{ ${waits}; echo late; } &`);
    await ended;
    expect(stream.destroyed).toBe(false);
    writeTree(cwd, ['go']);
    await until(() => expect([said(), stream.destroyed]).toEqual(['late\n', true]));
  });

  test.each([[['./missing']], [['sh', '\0']]])('the descriptor is closed when %j does not start', async (line) => {
    const { ended, stream } = run(...line);
    await expect(ended).rejects.toBeDefined();
    await until(() => expect(stream.destroyed).toBe(true));
  });
});
