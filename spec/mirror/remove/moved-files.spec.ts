// A removal spares what has been moved to the path of an output, and an output that has been moved away.

import fs from 'node:fs';
import { project } from '../../support/mirror';
import { needs, SECOND_DEVICE } from '../../support/system';
import { makeTree } from '../../support/tree';

describe('a removal', () => {
  needs('a second device', 'symbolic links')(
    'does not lose a source that was moved onto its output from another device',
    async () => {
      const far = makeTree({ a: 'A', logo: 'the only copy' }, SECOND_DEVICE);
      const { cwd, run, write, rename, age, outputs, saved } = project({ src: `-> ${far}` });
      age('src/logo');
      await run('src/**', 'dist/');
      // This is how a file is moved between devices.
      fs.cpSync(`${far}/logo`, `${cwd}/moving`, { preserveTimestamps: true });
      rename('moving', 'dist/logo');
      write({ 'src/logo': null });
      await run('src/**', 'dist/');
      expect([outputs().logo, ...saved()]).toContain('the only copy');
    },
  );

  needs('symbolic links').each([
    ['its folder', 'dist/d/e', '-> ../../kept', { a: 'src/d/e/a' }],
    ['a folder further up', 'dist/d', '-> ../kept', { 'e/a': 'src/d/e/a' }],
  ])('spares an output once %s has been moved away, with a link in its place', async (_, folder, link, kept) => {
    const { run, write, rename, outputs } = project(['src/d/e/a', 'src/b']);
    await run('src/**', 'dist/');
    rename(folder, 'kept');
    write({ [folder]: link, 'src/d': null });
    expect([await run('src/**', 'dist/'), outputs('kept')]).toEqual([[], kept]);
  });
});
