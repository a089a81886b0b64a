import { describeSegments } from '../../lib/diagnose/describe';
import { parseList } from '../../lib/pattern/parse';
import { readSettings } from '../../lib/pattern/settings';
import { command } from '../support/command';

test.each([
  [':n+.js', 'any folders and the start of a name, as :n, then ".js" (no leading dot)'],
  [':v+build', 'any text, as :v, then "+build" (no leading dot)'],
  ['[id]', 'one character of [id] or that very text (no leading dot)'],
  ['[-]*', 'one character of [-], then any text (no leading dot)'],
  [':w([[:alpha:]]+)', 'any name that matches [[:alpha:]]+ (1 or more of [[:alpha:]]), as :w (no leading dot)'],
  [':w([\\w-]*)', 'any name that matches [\\w-]* (0 or more of [0-9A-Z_a-z-]), as :w (no leading dot)'],
  [':n([^/]{1,2})', 'any name that matches [^/]{1,2} (1 to 2 of any character), as :n (no leading dot)'],
  ['a{,.min}', 'the name "a.min"; or the name "a"'],
  ['!secret', 'the name "secret", with all that is in it'],
  ['!*.map', 'any text, then ".map"'],
])('%s is %s', (source, meaning) => {
  const settings = readSettings();
  expect(describeSegments(parseList(source, settings)[0], settings).map((one) => one.meaning)).toEqual([meaning]);
});

test('the command explains a pattern that is refused by its spellings', () => {
  const stderr = expect.stringContaining('For a count, write :id([0-9]{0,})');
  expect(command(['explain', ':id([0-9]*)'])).toMatchObject({ status: 2, stderr });
});
