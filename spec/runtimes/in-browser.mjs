/* global document, addEventListener */
import { compile, rewrite, toRegExp } from 'named-glob/pattern';

const results = [
  compile(':id(+([0-9])).{js,ts}').match('12.ts').id,
  rewrite(':page.md', '/:{page|url}/')('a b.md'),
  toRegExp(':name').test('a'),
];
try {
  compile(':a:b');
} catch (error) {
  results.push(error.code);
}
addEventListener('load', () => (document.body.textContent = results.join(' ')));
