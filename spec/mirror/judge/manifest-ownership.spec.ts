// The file at the path of the manifest is saved, unless it is the mirror's own.

import fs from 'node:fs';
import { project } from '../../support/mirror';
import { systemError } from '../../support/outcome';

const ARGS = ['src/:n.css', 'dist/:n.:{@hash}.css', { manifest: 'dist/m.json' }] as const;

test.each([
  ['JSON with sorted keys', () => '{\n  "name": "shop",\n  "start_url": "index.html"\n}\n'],
  ['a line for a file that is no output', (own) => own.replace('\n}', ',\n  "z.css": "z.css"\n}')],
  ['a second name for an output', (own) => own.replace(/"a.css"(.*)/, '$&,\n  "z.css"$1')],
])('%s is saved', async (_, textOf) => {
  const { run, write, outputs, saved, codes } = project(['src/a.css']);
  await run(...ARGS);
  const text = textOf(outputs()['m.json']);
  write({ 'dist/m.json': text });
  await run(...ARGS);
  expect([saved(), codes()]).toEqual([[text], ['WARN_REPLACED']]);
});

test('its own is not, after an edit, a removal and a new source', async () => {
  const { run, write, saved, codes } = project(['src/a.css', 'src/b.css']);
  await run(...ARGS);
  write({ 'src/a.css': 'new', 'src/b.css': null, 'src/c.css': '' });
  await run(...ARGS);
  expect([saved(), codes()]).toEqual([[], []]);
});

test('one that cannot be read stays, and the run fails', async () => {
  const { run, outputs } = project({ 'src/a.css': '', 'dist/m.json': 'mine' });
  const spies = (['readFileSync', 'openSync'] as const).map((name) => {
    const original = fs[name] as (...args) => never;
    return jest.spyOn(fs, name).mockImplementation((path, ...rest) => {
      if (String(path).endsWith('m.json')) throw systemError('EACCES');
      return original(path, ...rest);
    });
  });
  await expect(run(...ARGS)).rejects.toThrow('could not be saved');
  for (const spy of spies) spy.mockRestore();
  expect(outputs()['m.json']).toBe('mine');
});

test('on a full disk, an older unknown file at the path of an output stays too', async () => {
  const { run, age, stateDir, outputs } = project({ 'src/a': 'new', 'dist/a': 'mine' });
  age('dist/a');
  for (const [holder, name] of [
    [fs, 'mkdirSync'],
    [fs.promises, 'mkdir'],
  ] as [typeof fs, 'mkdirSync'][]) {
    const original = holder[name];
    jest.spyOn(holder, name).mockImplementation((path, options) => {
      if (String(path).startsWith(stateDir)) throw systemError('ENOSPC');
      return original(path, options);
    });
  }
  await expect(run('src/*', 'dist/')).rejects.toMatchObject({ code: 'ERR_TRANSFER' });
  expect(outputs()).toEqual({ a: 'mine' });
});
