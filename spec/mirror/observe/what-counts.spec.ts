// The table of inputs, cell by cell. Each build is a new process, as it is for users.

import fs from 'node:fs';
import { node } from '../../support/command';
import { CONFIG, configured, giving } from '../../support/configured';
import { needs, SECOND_DEVICE, table } from '../../support/system';
import { makeTree, PROJECT, writeTree } from '../../support/tree';

const SOURCES = { 'src/a': 'a', 'src/b': 'b' };
const BOTH = ['+dist/a', '+dist/b'];
const HEAD = `import { execFileSync, spawn } from 'node:child_process'; import { createRequire } from 'node:module';
  import { promisify } from 'node:util'; import { Worker } from 'node:worker_threads'; import { once } from 'node:events';
  const require = createRequire(import.meta.url);
  const orNot = (work) => { try { return work(); } catch { return 'none'; } };`;
const CHILD = "execFileSync(process.execPath, ['-p', '1'])";
const rulesOf = (...rules: string[]) => `import fs from 'node:fs'; ${HEAD}\nexport default { rules: [${rules}] };`;

describe('a read', () => {
  const reading = (expression: string) =>
    configured({
      'src/a': '',
      'p/x': 'old',
      'p/d/x': '',
      'node_modules/m/x': '',
      [CONFIG]: giving(`String(await (${expression}))`, HEAD),
    });

  // prettier-ignore
  table([
    ['a file', "fs.readFileSync('p/x')", { 'p/x': 'new' }],
    ['an installed file', "fs.readFileSync('node_modules/m/x')", { 'node_modules/m/x': 'new' }],
    ['a stream', "fs.createReadStream('p/x').toArray()", { 'p/x': 'new' }],
    ['a promise', "fs.promises.readFile('p/x')", { 'p/x': 'new' }],
    ['a callback', "promisify(fs.readFile)('p/x')", { 'p/x': 'new' }],
    ['a listing', "fs.readdirSync('p')", { 'p/y': '' }],
    ['a listing of a folder that it makes sure of', "(fs.mkdirSync('p', { recursive: true }), fs.readdirSync('p'))", { 'p/y': '' }],
    ['a deep listing', "fs.readdirSync('p', { recursive: true })", { 'p/d/y': '' }],
    ['a look for a path', "fs.existsSync('p/y')", { 'p/y': '' }],
    ['a read that fails', "orNot(() => fs.readFileSync('p/y'))", { 'p/y': 'new' }],
    ['a require that fails', "orNot(() => require('./p/y'))", { 'p/y.js': 'module.exports = 1' }],
    ['a size', "fs.statSync('p/x').size", { 'p/x': 'longer' }],
    ['a time', "fs.statSync('p/x').mtimeMs", { 'p/x': 'old' }],
    ['a copy', "(fs.cpSync('p', '.cache/p', { recursive: true }), fs.readFileSync('.cache/p/d/x'))", { 'p/d/x': 'new' }],
    ['a file of variables', "(process.loadEnvFile('p/x'), process.env.WORD)", { 'p/x': 'WORD=new' }],
  ])('%s counts', (_, expression, edit) => {
    const { build, write, outputs } = reading(expression);
    expect([build(), build()]).toEqual([['+dist/a'], []]);
    const before = outputs();
    write(edit);
    expect([build(), build()]).toEqual([['+dist/a'], []]);
    expect(outputs()).not.toEqual(before);
  });

  needs('symbolic links').each(["fs.realpathSync('now')", "fs.readlinkSync('now')", "require('./now/a.cjs')"])(
    'where a link leads counts, for %s',
    (expression) => {
      const { build, write, outputs } = reading(expression);
      write({ now: '-> v1', 'v1/a.cjs': 'module.exports = "v1"', 'v2/a.cjs': 'module.exports = "v2"' });
      build();
      write({ now: null });
      write({ now: '-> v2' });
      expect([build(), outputs().a]).toEqual([['+dist/a'], expect.stringMatching(/v2$/)]);
    },
  );

  // prettier-ignore
  table([
    ['the content of a file that is only looked for', "fs.statSync('p/x').isFile()", { 'p/x': 'new' }],
    ['the same content at a new time', "fs.readFileSync('p/x')", { 'p/x': 'old', 'src/a': '' }],
    ['a file that it writes', "(fs.readFileSync('p/x'), fs.writeFileSync('p/x', `${Math.random()}`))", {}],
    ['a file that nobody reads', "fs.readFileSync('p/x')", { 'p/y': '', '.env': 'A=1' }],
  ])('%s does not', (_, expression, edit) => {
    const { build, write } = reading(expression);
    build();
    write(edit);
    expect(build()).toEqual([]);
  });

  test('nor does the temporary folder outside the project', () => {
    const outside = makeTree();
    const { build } = reading(`fs.readdirSync(${JSON.stringify(outside)})`);
    build();
    writeTree(outside, ['x']);
    expect(build()).toEqual([]);
  });

  needs('a second device')('a file in /dev/shm counts, since projects lie there too', () => {
    const far = makeTree({ x: 'old' }, SECOND_DEVICE);
    const { build } = reading(`fs.readFileSync('${far}/x')`);
    build();
    writeTree(far, { x: 'new' });
    expect(build()).toEqual(['+dist/a']);
  });

  test('a package.json counts where it says what an import is', () => {
    const imports = (name: string) => ({ 'package.json': `{ "imports": { "#word": "./${name}.mjs" } }` });
    const modules = { 'one.mjs': "export default 'one';", 'two.mjs': "export default 'two';" };
    const { build, write, outputs } = configured({
      'src/a': '',
      ...modules,
      ...imports('one'),
      [CONFIG]: giving('word', "import word from '#word';"),
    });
    build();
    write(imports('two'));
    expect([build(), outputs()]).toEqual([['+dist/a'], { a: 'two' }]);
  });
});

describe('the table', () => {
  const EDITS = {
    'the other source': [{ 'src/b': 'new' }],
    'any file': [{ 'docs/x': 'new' }],
    settings: [{ 'tsconfig.json': '{}' }],
    'any variable': [{}, { env: { ANY: 'new' } }],
    'a lockfile': [{ 'package-lock.json': '{ }' }],
    'the time zone': [{}, { env: { TZ: 'Asia/Tokyo' } }],
  };
  const ALL = Object.keys(EDITS);
  const BASE = ['a lockfile', 'the time zone'];
  const NODE = JSON.stringify(process.execPath);

  // prettier-ignore
  table([
    ['seen', 'transform: String', BASE],
    ['seen, and declares', 'transform: String, depends: []', BASE],
    ['a child', `transform: () => ${CHILD}`, ALL],
    ['a thread', "transform: async () => String(await once(new Worker('', { eval: true }), 'exit'))", ALL],
    ['a child, and declares', `transform: (_, __, build) => (build.depend(), ${CHILD})`, ['settings', ...BASE]],
    ['a program', `exec: [${NODE}, '-p', '1']`, ALL],
    ['a program, and declares', `exec: [${NODE}, '-p', '1'], depends: []`, ['settings', ...BASE]],
    ['a script, and declares', `exec: [${NODE}, 'a.cjs'], depends: []`, ALL.slice(1)],
    ['a child that runs a script, and declares', "transform: () => execFileSync(process.execPath, ['a.cjs']), depends: []", ALL.slice(1)],
    ['keyed', `transform: () => ${CHILD}, key: '1'`, []],
  ])('where the work is %s', (_, rule, counting) => {
    const { build, write } = configured({ ...SOURCES, 'a.cjs': 'console.log(1)', [CONFIG]: rulesOf(`{ from: 'src/*', to: 'dist/', ${rule} }`) });
    let env = {};
    expect([build(), build()]).toEqual([BOTH, []]);
    const found = Object.entries(EDITS).filter(([, [edit, options]]: [string, { env?: object }[]]) => {
      write(edit);
      env = { ...env, ...options?.env };
      return build([], { env }).includes('+dist/a');
    });
    expect(found.map(([name]) => name)).toEqual(counting);
  });

  test.each([
    ['', ALL],
    ['depends: []', ALL.slice(1)],
  ])('for a library call with {%s}', (more, counting) => {
    const script = `require(${JSON.stringify(PROJECT)}).mirror('src/*', 'dist/', { transform: String, ${more} })
      .then(({ done }) => console.log(done.map(({ to }) => to).join()));`;
    const { write, optionsOf } = configured({ ...SOURCES, 'build.cjs': script });
    let env = {};
    const makes = (...args: string[]) => node(['build.cjs', ...args], optionsOf({ env })).stdout.includes('dist/a');
    expect([makes(), makes()]).toEqual([true, false]);
    const found = Object.entries(EDITS).filter(([, [edit, options]]: [string, { env?: object }[]]) => {
      write(edit);
      env = { ...env, ...options?.env };
      return makes();
    });
    expect([found.map(([name]) => name), makes('--minify')]).toEqual([counting, true]);
  });

  test('with --no-observe, a file that is read counts as any other of the project', () => {
    const { build, write } = configured({
      ...SOURCES,
      'p/x': '',
      [CONFIG]: giving("fs.readFileSync('p/x')", '', 'depends: []'),
    });
    expect([build(['--no-observe']), build(['--no-observe'])]).toEqual([BOTH, []]);
    write({ 'p/x': 'new' });
    expect(build(['--no-observe'])).toEqual(BOTH);
  });

  test('a read counts for all that declare nothing, and for others of its rule or ending', () => {
    const { build, write } = configured({
      ...{ 'a.css': '', 'b.css': '', 'c.png': '', 'd.png': '', part: '' },
      [CONFIG]: rulesOf(
        "{ from: 'a.css', to: 'dist/', transform: () => fs.readFileSync('part') }",
        "{ from: '{b.css,c.png}', to: 'dist/', transform: String, depends: [] }",
        "{ from: 'd.png', to: 'dist/', transform: String }",
      ),
    });
    build();
    write({ part: 'new' });
    expect(build()).toEqual(['+dist/a.css', '+dist/b.css', '+dist/d.png']);
  });

  test('a declared file counts for the outputs that name it or read it', () => {
    const transform = `(_, { from }, build) => (build.depend(...(from === 'src/a' ? ['part'] : [])), from === 'src/c' ? '' : fs.readFileSync('part'))`;
    const { build, write } = configured({
      ...SOURCES,
      'src/c': '',
      part: '',
      [CONFIG]: rulesOf(`{ from: 'src/*', to: 'dist/', transform: ${transform} }`),
    });
    build(['--concurrency', '1']);
    write({ part: 'new' });
    expect(build()).toEqual(BOTH);
  });

  table([
    [
      'another transform',
      rulesOf(
        "{ from: 'src/a', to: 'dist/', transform: String }",
        `{ from: 'src/b', to: 'dist/more/', transform: () => ${CHILD} }`,
      ),
    ],
    ["the config's own code", giving('content', `${HEAD} ${CHILD};`)],
  ])('unseen spreads from %s', (_, config) => {
    const { build, write, run } = configured({ ...SOURCES, [CONFIG]: config });
    build();
    write({ 'docs/x': '' });
    expect(run(['--why']).stderr).toMatch(/^dist\/a: docs\/x has changed\. Everything counts.*depends$/m);
  });

  test('what a child prints as the config loads counts, wherever that comes from', () => {
    const outside = makeTree({ head: 'one' });
    const line = JSON.stringify(['-p', `fs.readFileSync(${JSON.stringify(`${outside}/head`)}, 'utf8')`]);
    const head = `${HEAD} const word = String(execFileSync(process.execPath, ${line})).trim();`;
    const { build, outputs } = configured({ 'src/a': '', [CONFIG]: giving('word', head, 'depends: []') });
    expect([build(), build()]).toEqual([['+dist/a'], []]);
    writeTree(outside, { head: 'two' });
    expect([build(), outputs()]).toEqual([['+dist/a'], { a: 'two' }]);
  });
});

describe('the whole project', () => {
  const running = (code: string, more = '') => ({
    ...SOURCES,
    [CONFIG]: rulesOf(
      `{ from: 'src/*', to: 'dist/', exec: [process.execPath, '-p', ${JSON.stringify(code)}], ${more} }`,
    ),
  });

  test('has no installs, caches, swap files or outputs', () => {
    const { build, write } = configured(running('1'));
    build();
    write(['node_modules/m/x', '.git/index', '.cache/x', 'src/.a.swp', 'docs/x~', 'empty/']);
    expect(build(['--no-dot'])).toEqual([]);
  });

  test('has not the file that the run prints into', () => {
    const { root, run, optionsOf } = configured(running('1'));
    const logged = () => {
      const log = fs.openSync(`${root}/build.log`, 'a');
      node([`${PROJECT}/dist/cli/main.js`, 'mirror'], { ...optionsOf({}), stdio: ['ignore', log, log] });
      fs.closeSync(log);
    };
    logged();
    logged();
    expect([fs.readFileSync(`${root}/build.log`, 'utf8').match(/.+/g).length, run().stdout]).toEqual([2, '']);
  });

  test("loses a file that changes with each try, with a notice, since that is the program's own", () => {
    const { run, build } = configured(running("fs.appendFileSync('calls.log', 'x')"));
    expect(run()).toMatchObject({ status: 0, stderr: expect.stringMatching(/^.*calls\.log" changes whenever.*\n$/) });
    expect([build(), build()]).toEqual([[], []]);
  });

  test('a file that changes during a try has it made once more', () => {
    const code =
      "const text = fs.readFileSync('part', 'utf8'); if (text === 'old') fs.writeFileSync('part', 'new'); text";
    const { build, outputs, write } = configured({ ...running(code), part: 'old' });
    write({ 'src/b': null });
    build();
    expect([outputs(), build()]).toEqual([{ a: 'new\n' }, []]);
  });

  needs('POSIX tools')('past 20,000 files, each run makes the outputs, with a notice', () => {
    const { root, run, build, write } = configured(running('1'));
    fs.mkdirSync(`${root}/many`);
    for (let index = 0; index <= 20_000; index++) fs.linkSync(`${root}/package.json`, `${root}/many/${index}`);
    for (const _ of [1, 2])
      expect(run()).toEqual({
        status: 0,
        stdout: expect.stringContaining('dist/a'),
        stderr: expect.stringMatching(/^.*20,000.*depends.*\n$/),
      });
    write(running('1', 'depends: []'));
    expect([build(), build()]).toEqual([BOTH, []]);
  });
});
