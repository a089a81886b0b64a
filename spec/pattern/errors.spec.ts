import * as api from '../../lib/api';
import { thrownBy } from '../support/outcome';

const { compile, PatternError } = api;

test.each([
  [':sample_:lane.fq', 8, 'write :{sample}_:lane'],
  [':a:b', 2, 'give one a constraint'],
  ['x-:rest*', 2, 'must start its segment'],
  ['@(:a|b)', 2, 'inside an extglob'],
  [':a(x|:b)', 5, 'inside a constraint'],
  [':id(\\d{5,2})', 4, 'Write {2,5}'],
  [':path(.+)', 6, 'write :path+'],
  [':id([a-z]{3,2})', 4, 'Write {2,3}'],
  [':id([a-z]+.*)', 10, '[^/]*'],
  [':id([a-z]+|a*)', 12, 'write \\*'],
  [':id([a-z]+?)', 10, 'write \\?'],
  [':id(\\w+(a))', 7, 'write \\('],
  [':id(^[a-z]+$)', 4, 'leave the ^ out'],
  [':id(\\s+)', 4, 'where option'],
  [':id([\\D]+)', 4, 'where option'],
  [':id([a-z]+/a)', 10, 'one segment'],
  [':id([a-z]+', 3, 'not closed'],
  [':id(abc', 3, 'not closed'],
  [':id(a/b).js', 0, 'slash'],
  [':id(a/b)?', 0, 'use braces'],
  [':id(+(a/b))', 7, 'slash'],
  [':id(a/**)', 0, 'write :id+'],
  [':id(a/b|)', 0, 'empty'],
  [':id(../a)', 0, '..'],
  [':{id', 0, 'not closed'],
  [':m/../x', 3, 'would cancel'],
  ['a/**/..', 5, 'would cancel'],
  ['a\0', 1, 'NUL'],
  ['', 0, 'empty'],
  ['!', 0, 'empty'],
  ['!:a:b', 3, 'touch'],
])('%j is refused at %i', (pattern, index, hint) => {
  const error = thrownBy(() => compile(pattern));
  expect(error).toBeInstanceOf(PatternError);
  expect(error).toMatchObject({ code: 'ERR_PATTERN', pattern, index, message: expect.stringContaining(hint) });
});

test('the message has a caret under the spot, and no control character', () => {
  expect(thrownBy(() => compile('\x1b/:sample_:lane.fq')).message.split('\n')).toEqual([
    'Two variables touch, so there is no telling where the first ends.',
    '  \\u001b/:sample_:lane.fq',
    '                 ^',
    'If the underscore is a separator, write :{sample}_:lane',
  ]);
});

test.each([
  ['compile', [undefined], 'ERR_PATTERN', 'pattern must be a string, not undefined'],
  ['compile', [['a', 3]], 'ERR_PATTERN', 'Each pattern in a list must be a string, not 3'],
  ['compile', ['a', null], 'ERR_OPTION', 'options must be an object, not null'],
  ['compile', [':a', { where: { b: 'x' } }], 'ERR_OPTION', '"b", which is not a variable. Use one of: a.'],
  ['compile', [':a', { where: { a: true } }], 'ERR_OPTION', 'where.a must be'],
  ['compile', [':a', { where: { a: async () => true } }], 'ERR_OPTION', 'gives a promise'],
  ['findSync', [':a', { where: { a: () => Promise.reject(new Error('late')) } }], 'ERR_OPTION', 'gives a promise'],
  ['compile', [':a', { split: 'first' }], 'ERR_OPTION', 'longest, shortest'],
  ['resolver', [undefined], 'ERR_OPTION', 'routes must be an object'],
  ['resolver', [{ 'a/:f': ':f' }], 'ERR_PATTERN', 'starts with a slash'],
  ['resolver', [{ '/:f': [] }], 'ERR_OPTION', 'a template or an array'],
  ['resolver', [{ '/:f': ':g' }], 'ERR_PATTERN', 'has no :g'],
  ['resolver', [{ '/:f': ':f' }, { index: '../a' }], 'ERR_OPTION', 'index must be'],
  ['compile', ['a', { matchBase: true, noglobstar: true }], 'ERR_OPTION', 'matchBase'],
  ['extractVars', [3], 'ERR_PATTERN', 'pattern must be a string, not 3'],
  ['hasMagic', [undefined], 'ERR_PATTERN', 'pattern must be'],
  ['insertValues', [undefined, {}], 'ERR_PATTERN', 'pattern must be'],
  ['insertValues', [':a', 'x'], 'ERR_VALUE', 'values must be an object'],
  ['insertValues', [':a', { a: {} }], 'ERR_VALUE', 'The value for a must be'],
  ['escape', [3], 'ERR_VALUE', 'text must be a string'],
  ['toRegExp', [null], 'ERR_PATTERN', 'pattern must be'],
  ['toRegExp', ['a', null], 'ERR_OPTION', 'options must be'],
  ['toRegExp', ['a', { flags: 'x' }], 'ERR_OPTION', 'flags must be'],
  ['rewrite', [3, 'a'], 'ERR_PATTERN', 'from must be'],
  ['rewrite', ['a'], 'ERR_PATTERN', 'to must be'],
  ['sync', [undefined], 'ERR_PATTERN', 'pattern must be'],
  ['sync', ['a', 3], 'ERR_OPTION', 'options must be'],
  ['glob', ['a', {}, 3], 'ERR_OPTION', 'callback must be'],
  ['extractValuesSync', [undefined], 'ERR_VALUE', 'search must be'],
  ['extractValues', [{}], 'ERR_PATTERN', 'search.pattern must be'],
  ['find', ['a', null], 'ERR_OPTION', 'options must be'],
  ['findSync', ['a', { cwd: 3 }], 'ERR_OPTION', 'cwd must be'],
  ['findSync', ['a', { ignore: [3] }], 'ERR_OPTION', 'ignore must be'],
  ['findSync', ['a', { signal: {} }], 'ERR_OPTION', 'signal must be'],
  ['mapPaths', ['a', 'b', null], 'ERR_OPTION', 'options must be'],
  ['copy', ['a', 'b', null], 'ERR_OPTION', 'options must be'],
  ['move', ['a', 'b', { ifExists: 'merge' }], 'ERR_OPTION', 'ifExists must be one of'],
  ['link', ['a'], 'ERR_PATTERN', 'to must be'],
])('%s with %j is %s', async (name, args, code, message) => {
  const call = async () => api[name](...args);
  await expect(call()).rejects.toMatchObject({ code, message: expect.stringContaining(message) });
});

test.each([
  ['match', 'path'],
  ['test', 'path'],
  ['filter', 'paths'],
  ['couldContain', 'folder'],
  ['format', 'params'],
  ['expand', 'values'],
])('%s names its argument', (method, argument) => {
  expect(() => compile(':a')[method](undefined)).toThrow(`${argument} must be`);
});
