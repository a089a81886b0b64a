import { compile, insertValues, rewrite } from '../../lib/portable';
import { thrownBy } from '../support/outcome';

test.each([
  ['lower', 'İSTANBUL.JPG', 'i̇stanbul.jpg'],
  ['upper', 'istanbul', 'ISTANBUL'],
  ['kebab', 'UserCard', 'user-card'],
  ['kebab', '[userId]/__mocks__/HTTPClient.spec.ts', '[user-id]/__mocks__/http-client.spec.ts'],
  ['kebab', 'Été à  Paris_2024', 'été-à-paris-2024'],
  ['snake', 'base64Encode-v2', 'base64_encode_v2'],
  ['camel', 'user-card.test', 'userCard.test'],
  ['pascal', 'nav_bar/user card.test.tsx', 'NavBar/UserCard.test.tsx'],
  ['slug', ' Crème & Brûlée (v2)!/Łódź .MD', 'creme-brulee-v2/lodz.md'],
  ['slug', 'Привет, мой мир', 'привет-мой-мир'],
  ['pad(3)', '7', '007'],
  ['add(39)', '1', '40'],
  ['add(-1)', '010', '009'],
  ['add(-1)', '100', '99'],
  ['add(1)', '9007199254740993', '9007199254740994'],
  ['pad(3)', '1234', '1234'],
  ['replace( ,_)', 'a b c', 'a_b_c'],
  ['replace(.,$&)', 'a.b', 'a$&b'],
  ['replace(\\,,\\))', 'a,b', 'a)b'],
  ['replace(/,-)', 'a/b', 'a-b'],
  ['default(en)', 'fr', 'fr'],
  ['url', 'a b/c#d?é', 'a%20b/c%23d%3F%C3%A9'],
  ['strip(\\d+-)', '01-atoms/02-03-button.md', 'atoms/03-button.md'],
  ['strip(\\d+)', '2024/12a', '2024/a'],
  ['strip(\\d{2}[-_,]|_)', '01,a/_b/1-c', 'a/b/1-c'],
  ['strip(+([_😀]))|upper', '__a/😀b', 'A/B'],
  ['strip(*-)', 'a-b-c', 'c'],
  ['drop(\\(*\\))', '(shop)/cart/(x)', 'cart'],
  ['drop(_*|index)', 'a/_b/index/indexes', 'a/indexes'],
  ['replace(x,Y Z)|kebab|pad(5)', 'x', '00y-z'],
])('%s turns %j into %j', (filters, value, result) => {
  expect(rewrite(':v+', `out/:{v|${filters}}+`)(value)).toBe(`out/${result}`);
  expect(insertValues(`out/:{v|${filters}}+`, { v: value })).toBe(`out/${result}`);
});

test('default fills an empty value and an absent one', () => {
  expect(rewrite(':lang?/:n.md', ':{lang|default(en)}/:n')('a.md')).toBe('en/a');
  expect(rewrite('{:lang/,}:n.md', ':{lang|default(en)}/:n')('a.md')).toBe('en/a');
  expect(insertValues(':{lang|default(en)}/:{n|lower}', {}, { partial: true })).toBe('en/:{n|lower}');
});

test('your own filters get their arguments', () => {
  const filters = { wrap: (value, left, right) => left + value + right };
  expect(rewrite(':n', ':{n|upper|wrap(_,-)}', { filters })('a')).toBe('_A-');
  expect(insertValues(':{n|wrap(_,-)}', { ':n': 'a' }, { filters })).toBe('_a-');
});

test.each([
  'replace(a,..)',
  'replace(a,.)',
  'replace(a,)',
  'replace(a,x/y)',
  'add(1)',
  'replace(a,1)|add(-2)',
  'nul',
  'number',
])('the result of %s is refused', (filter) => {
  const options = { filters: { nul: () => 'a\0', number: () => 1 } };
  expect(thrownBy(() => rewrite(':n', `out/:{n|${filter}}/x`, options)('a')).code).toBe('ERR_VALUE');
  expect(thrownBy(() => insertValues(`out/:{n|${filter}}/x`, { n: 'a' }, options)).code).toBe('ERR_VALUE');
});

test.each([
  [':{n|lowr}', 'Did you mean lower?'],
  [':{n|constructor}', 'no filter called constructor'],
  [':{n|pad}', 'pad(3)'],
  [':{n|pad(x)}', 'pad(3)'],
  [':{n|replace(a)}', 'replace(a,b)'],
  [':{n|lower(a)}', 'Write lower'],
  [':{@n}', 'Only a search'],
  [':{@hash|upper}', 'Only a search'],
])('%s is refused before any work', (to, fix) => {
  const refusal = { code: 'ERR_PATTERN', message: expect.stringContaining(fix) };
  expect(thrownBy(() => rewrite(':n', to))).toMatchObject(refusal);
  expect(thrownBy(() => insertValues(to, {}))).toMatchObject(refusal);
});

test.each([':{n|lower}', ':{@n}'])('%s cannot be matched', (pattern) => {
  expect(thrownBy(() => compile(pattern)).code).toBe('ERR_PATTERN');
});

test.each([
  [':{n|add(1)}(\\d{3}).png', ':{n|add(1)|pad(3)}'],
  [':{n|add(1)}([0-9][0-9]).png', ':{n|add(1)|pad(2)}'],
  [':{n|lower}(+([0-9])).png', ':{n|lower|pad(3)}'],
  [':{@n}(\\d{4}).png', ':{@n|pad(4)}'],
])('the constraint in %s is refused', (to, fix) => {
  const error = expect.objectContaining({ code: 'ERR_PATTERN', message: expect.stringContaining(fix) });
  expect(() => rewrite(':n.png', to)).toThrow(error);
  expect(() => insertValues(to, { n: 1 })).toThrow(error);
});

test.each([
  [':{n|add(1)}(copy).png', '2(copy).png'],
  [':{n|add(1)}(1).png', '2(1).png'],
  [':{n|add(1)|pad(3)}.png', '002.png'],
])('other parentheses after a filter are text: %s', (to, path) => {
  expect([rewrite(':n.png', to)('1.png'), insertValues(to, { n: 1 })]).toEqual([path, path]);
});

test('drop may leave nothing where the variable may be empty', () => {
  expect(rewrite('app/:p+/page', '/:{p|drop(@*)}*')('app/@modal/page')).toBe('/');
  expect(thrownBy(() => rewrite(':p+', ':{p|drop(@*)}+')('@modal')).code).toBe('ERR_VALUE');
});

test('your own strip wins, and gets its arguments as any filter does', () => {
  const filters = { strip: (value, ...args) => [value, ...args].join('_') };
  expect(rewrite(':n', ':{n|strip(a,\\),()}', { filters })('x')).toBe('x_a_)_(');
  expect(insertValues(':{n|strip(.+,b)}', { n: 'x' }, { filters })).toBe('x_.+_b');
});

test.each([
  [':{n|strip}', 4, 'as in strip(\\d+-)'],
  [':{n|drop(a/b)}', 4, 'no slash'],
  [':{n|strip(\\d+.*)}', 13, '[^/]*'],
])('%s is refused at %i', (to, index, part) => {
  const error = { code: 'ERR_PATTERN', pattern: to, index, message: expect.stringContaining(part) };
  expect(thrownBy(() => rewrite(':n', to))).toMatchObject(error);
});
