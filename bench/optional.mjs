// A name with optional parts, against a pattern that takes the name whole.

import { join } from 'node:path';
import namedGlob from '../dist/index.js';
import { printTable, race, sameAsFirst } from './measure.mjs';
import { scratch } from './places.mjs';
import { makeTree } from './tree.mjs';

const PARTS = ['ses', 'task', 'acq', 'ce', 'rec', 'dir', 'run', 'echo'];

export async function optional() {
  const rows = [];
  for (const count of [2, 4, 8]) {
    const parts = PARTS.slice(0, count);
    const files = Array.from({ length: 6000 }, (_, index) => {
      const present = parts.filter((_, bit) => ((index * 37) >> bit) & 1).map((part) => `_${part}-${index % 7}`);
      const subject = `sub-${Math.floor(index / 60)}`;
      return `${subject}/${['anat', 'func', 'dwi'][index % 3]}/${subject}${present.join('')}_scan${index % 60}.nii`;
    });
    const cwd = makeTree(join(scratch, `optional${count}`), files);
    const pattern = `sub-:sub/:kind/sub-:{sub}${parts.map((part) => `{_${part}-:${part}(+([!_])),}`).join('')}_:suffix(+([!_])).nii`;
    const same = sameAsFirst();
    const times = await race(
      {
        'optional parts': () => namedGlob.findSync(pattern, { cwd }),
        'whole name': () => namedGlob.findSync('sub-:sub/:kind/:name.nii', { cwd }),
      },
      {
        rounds: 15,
        check: (found, name) =>
          same(
            found.map(({ path }) => path),
            name,
          ),
      },
    );
    rows.push({
      Sets: count,
      Alternatives: 2 ** count,
      ...times,
      ratio: times['optional parts'] / times['whole name'],
    });
  }
  printTable('Optional parts, on 6,000 files (ms)', rows);
}
