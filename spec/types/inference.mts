// Compiled by package.spec.ts against the built declarations, and never run.

import glob, {
  compile,
  copy,
  defineConfig,
  extractValuesSync,
  extractVars,
  find,
  findSync,
  Glob,
  insertValues,
  mirror,
  move,
  resolver,
  rewrite,
  undo,
  watch,
} from 'named-glob';
import type { Conflict, Found, MirrorConfig, Params, SearchOptions, SyntaxOptions, Values } from 'named-glob';
import { compile as portable } from 'named-glob/pattern';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
type All<Checks extends true[]> = Checks;
type Has<P extends string | readonly string[], Name extends string> = Same<Params<P>, { [Key in Name]: string }>;
type Ten<S extends string> = `${S}/${S}/${S}/${S}/${S}/${S}/${S}/${S}/${S}/${S}`;

export type Checks = All<
  [
    Has<'modules/:module/public/:rest*', 'module' | 'rest'>,
    Has<':a+/:b?/:c*.tsx', 'a' | 'b' | 'c'>,
    Has<'img/:name-:size.png', 'name' | 'size'>,
    Has<':{sample}_:lane.fq', 'sample' | 'lane'>,
    Has<':id(+([0-9])).:ext(js|ts)', 'id' | 'ext'>,
    Has<':id([[:digit:]])-:n', 'id' | 'n'>,
    Has<'\\:x/:f', 'f'>,
    Has<':y(\\d{4})-:m(\\d{1,2}|x)-:slug', 'y' | 'm' | 'slug'>,
    Has<'nm/:pkg(@*/*|[!@]*)/:file+', 'pkg' | 'file'>,
    Same<keyof Values<'nm/:pkg(@*/*|[!@]*)/www'>, ':pkg' | ':pkg(@*/*|[!@]*)'>,
    Has<'\\\\:x', 'x'>,
    Has<':h([0-9a-f]{8}).:l([a-z]{2}|[a-z]{2,3}-\\w+)/x-:s([^/]+)', 'h' | 'l' | 's'>,
    Has<':{p|strip(\\d{2}-)|drop(\\(*\\))}*/:n', 'p' | 'n'>,
    Has<':a,[[:digit:]][:b]', 'a'>,
    Has<'12:30/host:8080/C:/:f', 'f'>,
    Has<':1/:2nd', '1'>,
    Has<'{:a.js,x/:a.ts}', 'a'>,
    Has<`${Ten<':first-of-many.:b'>}/${Ten<'some-text'>}/${Ten<':{c}_{x,y}'>}/:last`, 'first' | 'b' | 'c' | 'last'>,
    Has<'out/:{name|lower}/:{rest|replace(a,b)|pad(3)}*.:{@hash}', 'name' | 'rest'>,
    Has<['src/:name.ts', '!:no/**'], 'name'>,
    Same<Params<':m/{:a.js,x/:b.ts}'>, { m: string; a?: string; b?: string }>,
    Same<Params<[':m/:a', ':m/:b']>, { m: string; a?: string; b?: string }>,
    Same<Params<string>, Record<string, string>>,
    Same<Params<string[]>, Record<string, string>>,
    Same<Params<`${string}/:a`>, { a: string } & Record<string, string>>,
    Same<Params<`${string}/*`>, Record<string, string>>,
    Same<Values<string>, Record<string, string>>,
    Same<Values<`${string}/:a*`>, { ':a*': string } & Record<string, string>>,
    Same<keyof Values<'a/:n+.js'>, ':n+' | ':n+.js'>,
    Same<keyof Values<':n+\\.js'>, ':n+' | ':n+\\.js'>,
    Same<keyof Values<':n+{,.html}'>, ':n+' | ':n+{,.html}'>,
    Same<keyof Values<':v+build/x:n+.js'>, ':v' | ':v+build' | ':n' | 'x:n+.js'>,
    Same<keyof Values<'[id]/:f'>, '[id]' | ':f'>,
    Same<Params<':lang{,_:region}.xml'>, { lang: string; region?: string }>,
    Has<':id([0-9]{0,})-:w([[:alpha:]]+)-:g(@([0-9])*)', 'id' | 'w' | 'g'>,
    Same<keyof Values<'*/*/**/*/:a/:a'>, '*#1' | '*#2' | '*' | '**' | ':a'>,
    Same<keyof Values<'a/:m/*.css/:n.png/:rest*'>, ':m' | '*.css' | ':n.png' | ':n' | ':rest*'>,
  ]
>;

const text = (value: string) => value;

const [match] = await find('modules/:module/public', { where: { module: ['a'] } });
text(match.params.module);
// @ts-expect-error: not a variable
text(match.params.modul);
// @ts-expect-error: not a variable
findSync(':module', { where: { modul: 'a' } });
findSync([':a', '!b'], { withFileTypes: true })[0].entry.fullpath();

const search = glob.sync('modules/:module', { force: true });
text(search.values[0][':module']);
// @ts-expect-error: not a variable
text(search.values[0][':modul']);
text(extractValuesSync(extractVars(':a')).values[0][':a']);
text(insertValues('out/:module', search.values[0]));
glob(':a', (error, { values }) => error ?? text(values[0][':a']));

const pattern = compile('out/:m/:rest*');
pattern.format({ m: 1, rest: ['a'] });
// @ts-expect-error: rest is missing
pattern.format({ m: 'a' });
pattern.expand({ m: ['a', 'b'], rest: '' });
// @ts-expect-error: not a variable
pattern.expand({ m: ['a'], rest: [''], other: ['x'] });
// @ts-expect-error: the match may be null
text(portable(':a').match('x').a);

for (const { params } of new Glob(':b', new Glob(':a', { where: { a: /x/ } }))) text(params.b);
rewrite(':a.js', ({ a }) => text(a));
text((await copy(':a.js', ':a.ts', { ifExists: 'update' })).done[0].params.a);

findSync(':a/:b?', { has: ['b'], where: { a: 2 }, exclude: 'x', sort: 'natural' });
// @ts-expect-error: not a variable
findSync(':a', { has: ['b'] });
text(insertValues(':{a|twice}', { a: 1 }, { filters: { twice: (value) => value.repeat(2) } }));
await move(':a.js', ':{a|kebab}.js', { journal: 'j' });
text((await undo('j', { dryRun: true })).done[0].to);
text((await mirror(':a.ts', ':a.js', { transform: (_, { params }) => text(params.a) })).removed[0].params.a);
for await (const { params } of watch(':a')) {
  text(params.a);
  // @ts-expect-error: not a variable
  text(params.b);
}

await mirror({
  manifest: 'manifest.json',
  rules: [
    {
      from: ':a.css',
      to: ({ a }) => text(a),
      where: { a: 'x' },
      transform: (_, { params }, build) => (build.depend(params.a), ''),
    },
    // @ts-expect-error: a variable of the other rule
    { from: [':b.js', '!x'], to: 'out/', transform: (_, { params }) => text(params.a) },
  ],
});

await mirror(
  defineConfig({
    prune: true,
    rules: [
      { from: ':a.css', to: 'out/', transform: (_, { params }) => text(params.a) },
      { from: ':c/:d', to: 'out/:d', gather: (all, { params }) => text(params.d) + text(all[0].params.c) },
      // @ts-expect-error: a variable of the other rule
      { from: ':e/:f', to: 'out/:f', gather: (all) => text(all[0].params.c) },
      { from: ':g', to: 'out/', references: true, transform: () => null },
      // @ts-expect-error: a variable of the other rule
      { from: ':b.js', to: 'out/', transform: (_, { params }) => text(params.a) },
    ],
  }),
);
export const bare: MirrorConfig = {
  rules: [{ from: [':a.css'], to: ({ a }) => text(a), transform: (_, { params }) => text(params.any) }],
};

const hit = await resolver({ '/a/:file*': ['x/:file*', 'y/:file*'] }, { where: { file: /x/ } })('/a/x');
if (hit) text(hit.params.file);
// @ts-expect-error: not a variable
if (hit) text(hit.params.other);

export type Named = [Conflict, Found<':a'>, SearchOptions, SyntaxOptions];

declare const root: string;
declare const loose: Record<string, string>;
const [rooted] = await find(`${root}/:module/public`, { where: { module: 'a', other: 'b' }, has: ['other'] });
text(rooted.params.module + rooted.params.other);
compile(`${root}/:module`).format(loose);
compile(`${root}/:module`).format({ other: 1 });
text(insertValues(search.pattern, search.values[0], search.options));
extractVars(':a', { ignore: 'x/**', where: { a: ['b', 2] }, dot: true });
// @ts-expect-error: JSON cannot hold it
extractVars(':a', { where: { a: /b/ } });
// @ts-expect-error: the resolver has the cwd
resolver({}).middleware({ root: 'public' });
// @ts-expect-error: not a boolean
insertValues(':a', {}, { partial: 'no' });

const redirect = rewrite(
  [
    { from: '/blog/:year(\\d{4})/:slug([^/]+)', to: '/posts/:slug', status: 301 },
    { from: '/page.aspx', query: { id: ':id(\\d+)' }, to: ({ id }) => text(id) },
    { from: ['/docs/:path*', '!/docs/api/**'], to: '/d/:path*', where: { path: /a/ } },
  ],
  { url: true },
);
const redirected = redirect.match('/');
export const status: 301 | undefined = redirected?.rule.status;
export const ids: (string | undefined)[] = [redirected?.params.id, redirected?.params.slug, redirect('/') ?? undefined];
// @ts-expect-error: no rule has that key
text(redirected?.rule.code);
// @ts-expect-error: no rule has that variable
text(redirected?.params.other ?? '');
// @ts-expect-error: a rule needs a to
rewrite([{ from: '/a' }]);
declare const loaded: { from: string; to: string; permanent: boolean }[];
export const permanent: boolean | undefined = rewrite(loaded).match('/')?.rule.permanent;
text(rewrite(loaded).match('/')?.params.any ?? '');
text(rewrite({ '@ui/:path+': 'src/:path+', '~/:a': ({ a }) => text(a) }).match('')?.rule.from ?? '');
text(rewrite(loose, { dot: true }).match('')?.params.any ?? '');
text(rewrite(':a', ':a').match('')?.params.a ?? '');
export const place: number = compile([':a', ':b']).which('x');
