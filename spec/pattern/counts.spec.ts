import fc from 'fast-check';
import { compile, extractVars, toRegExp } from '../../lib/portable';
import { command } from '../support/command';
import { matchBothWays } from '../support/general';
import { runs, tally } from '../support/generators';
import { thrownBy } from '../support/outcome';

// The constraint, the values that it accepts, and some that it does not.
test.each([
  ['[0-9a-f]{8}', ['0123abcd'], ['0123abc', '0123abcde', '0123abcg']],
  ['[a-z]{2}|[a-z]{2}-[A-Z]{2}', ['en', 'pt-BR'], ['pt-br', 'eng']],
  ['v\\d+\\.\\d+', ['v1.20'], ['v1x2', 'v1.']],
  ['v\\d+.\\d+', ['v1.2'], ['v1x2']],
  ['[\\w-]+', ['a-B_1'], ['a.b', 'é']],
  ['[\\w-.]+', ['a-.b'], ['a,b', '.a']],
  ['[^/]+', ['a.b'], ['a/b']],
  ['[a-z/]+', ['ab'], ['a/b']],
  ['[+-/]+', ['+,-.'], ['+/+', '0']],
  ['[!a]{2}', ['b😀'], ['ba', '😀']],
  ['[{,}|)]+', ['{,}|)'], ['a']],
  ['[a-z]+|[0-9]*x', ['ab', 'x', '12x'], ['1ax']],
  ['\\d?[[:alpha:]]{2,}', ['1éa', 'abc'], ['11ab', 'a']],
  ['\\.\\w+|é\\d', ['.env', 'é1', 'e\u03011'], ['env']],
  ['@([a-z])*', ['a1.'], ['1']],
  ['[!a]*', ['ba'], ['ab']],
  ['[\\w-]*', ['a-b'], ['w.b']],
  ['[[:digit:]]+', ['12'], ['1+']],
  ['[[:digit:]]{2,3}', ['123'], ['12345']],
  ['[[:alpha:]]{2,3}|x', ['abc', 'x'], ['abcd']],
  ['v[[:alnum:]_-]{2,}', ['va_1'], ['va']],
  ['\\d+|[a-z]*', ['12', 'ab'], ['a1']],
])('(%s) takes %j and not %j', (constraint, taken, others) => {
  const pattern = `:n(${constraint})`;
  for (const value of [...taken, ...others]) {
    const params = taken.includes(value) ? { n: value } : null;
    expect(matchBothWays(pattern, value)).toEqual(params);
    expect(toRegExp(pattern).test(value)).toBe(!!params);
  }
  for (const n of taken)
    expect([compile(pattern).format({ n }), compile(extractVars(pattern).glob).test(n)]).toEqual([n, true]);
  expect(thrownBy(() => compile(pattern).format({ n: others[0] })).code).toBe('ERR_VALUE');
});

test('a constraint with counts means what the RegExp of that text means', () => {
  const matches = tally();
  const atom = fc.constantFrom('[ab]', '[^a]', '\\d', '\\w', '[\\d-]', '[a\\w]');
  const counted = fc.tuple(atom, fc.constantFrom('', '+', '*', '?', '{2}', '{0,2}', '{2,}')).map((two) => two.join(''));
  const choice = fc.array(fc.oneof(counted, counted, fc.constantFrom('a', '-', '\\.', '😀')), { maxLength: 4 });
  const value = fc.array(fc.constantFrom(...'aab1-.😀'), { maxLength: 5 }).map((chars) => chars.join(''));
  fc.assert(
    fc.property(choice, choice, value, (first, second, n) => {
      const constraint = `z\\w|${first.join('')}|${second.join('')}`;
      const fits = new RegExp(`^(?:${constraint})$`, 'u').test(n);
      matches.add(fits);
      expect(matchBothWays(`x:n(${constraint})`, `x${n}`)).toEqual(fits ? { n } : null);
    }),
    runs(4000),
  );
  expect(matches.share()).toBeGreaterThan(0.1);
});

test.each([
  ['\\d{3}|[a-z]+', '007'],
  ['\\d\\d?', '7'],
  ['\\d{3}|\\w+', '7'],
])('under (%s), the number 7 is written %s', (constraint, text) => {
  expect(compile(`:n(${constraint})`).format({ n: 7 })).toBe(text);
});

test('explain spells the counts out', () => {
  expect(command(['explain', ':v(v[a-f]{2,})']).stdout).toContain('("v", 2 or more of [a-f])');
});
