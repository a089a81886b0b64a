import fs from 'node:fs';
import { mirror, watch } from '../../lib/api';
import { systemError } from '../support/outcome';
import { makeTree } from '../support/tree';

describe.each(['EMFILE', 'ENOSPC'])('%s that comes as an event', (code) => {
  test.each([
    ['watch', (cwd) => watch('in/*', { cwd, sweep: false })[Symbol.asyncIterator]().next()],
    ['mirror', (cwd) => mirror('in/*', 'out/', { cwd, sweep: false, watch: true, onError() {} })],
  ])('ends %s with an error that names the fix', async (_, call) => {
    const { watch: open } = fs;
    jest.spyOn(fs, 'watch').mockImplementation((path) => {
      const watcher = open(path);
      setImmediate(() => watcher.emit('error', systemError(code)));
      return watcher;
    });
    await expect(call(makeTree(['in/a']))).rejects.toMatchObject({ code, message: expect.stringContaining('poll') });
  });
});
