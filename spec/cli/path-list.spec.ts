import { Readable } from 'node:stream';
import { readPaths } from '../../lib/cli/commands/input';

const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le');

async function read(input: string | Buffer, nul: boolean, chunkSize: number) {
  const bytes = Buffer.from(input);
  const chunks = [];
  for (let start = 0; start < bytes.length; start += chunkSize) chunks.push(bytes.subarray(start, start + chunkSize));
  const paths = [];
  for await (const batch of readPaths(Readable.from(chunks), nul)) paths.push(...batch);
  return paths;
}

describe.each([1, 3, 1000])('in chunks of %i bytes', (size) => {
  test.each([
    ['LF', 'a b\né😀\n', false],
    ['no last line break', 'a b\né😀', false],
    ['CRLF and blank lines', '\r\na b\r\n \r\né😀\r\n', false],
    ['a byte-order mark', '\ufeffa b\né😀\n', false],
    ['the quoting of git', 'a b\n"\\303\\251😀"\n', false],
    ['NUL separators', 'a b\0é😀\0', true],
  ])('reads %s', async (_, input, nul) => {
    expect(await read(input, nul, size)).toEqual(['a b', 'é😀']);
  });

  test('keeps every character under -0', async () => {
    expect(await read('a\r\nb\0 \0"\\n"', true, size)).toEqual(['a\r\nb', ' ', '"\\n"']);
  });

  test.each([
    [Buffer.from('a\ncaf\xe9\n', 'latin1'), 'Line 2 of the input is not valid UTF-8'],
    ['a\n"caf\\351"\n', 'Line 2 of the input is not valid UTF-8'],
    [utf16('a\r\n'), 'It may be UTF-16'],
    [utf16('a\n').swap16(), 'It may be UTF-16'],
    [Buffer.from('a\n', 'utf16le'), 'If it is UTF-16'],
    ['a\0b\0', 'add -0'],
  ])('refuses %j', async (input, message) => {
    await expect(read(input, false, size)).rejects.toThrow(message);
  });
});
