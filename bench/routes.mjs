// Many patterns: a list and a table of rules beside two routers, and a search for many literal paths.

import { join } from 'node:path';
import findMyWay from 'find-my-way';
import { match } from 'path-to-regexp';
import { addRoute, createRouter, findRoute } from 'rou3';
import namedGlob from '../dist/index.js';
import { printTable, race, sameAsFirst } from './measure.mjs';
import { scratch } from './places.mjs';
import { makeTree } from './tree.mjs';

const URLS = 20_000;

/** For each shape: the route, its new path, and a URL that it matches. */
const SHAPES = [
  (n) => [`/old-${n}/about`, `/new-${n}/about`, `/old-${n}/about`],
  (n) => [`/blog-${n}/:year/:slug`, `/posts-${n}/:slug`, `/blog-${n}/2024/cat`],
  (n) => [`/shop/c${n}/:item`, `/store/c${n}/:item`, `/shop/c${n}/red-shoes`],
  (n) => [`/:lang/page-${n}`, `/:lang/p/${n}`, `/en/page-${n}`],
];

/** A fifth of the URLs match nothing. */
function siteOf(count) {
  const shapes = Array.from({ length: count }, (_, index) => SHAPES[index % 4](index >> 2));
  const urls = Array.from({ length: URLS }, (_, index) => {
    const [, , url] = shapes[(index * 7919) % count];
    return index % 5 === 0 ? url.replace(/\d+/, `x${index}`) : url;
  });
  // Through a Buffer, so that they are flat strings, as those of a request are.
  return {
    rules: shapes.map(([from, to]) => ({ from, to })),
    urls: Buffer.from(urls.join('\n')).toString().split('\n'),
  };
}

/** Each makes a function that gives something for a URL that matches. */
const BUILDERS = {
  'match()': (rules) => namedGlob.compile(rules.map(({ from }) => from)).match,
  'rewrite()': (rules) => namedGlob.rewrite(rules, { url: true }),
  rou3(rules) {
    const router = createRouter();
    for (const rule of rules) addRoute(router, 'GET', rule.from, rule);
    return (url) => findRoute(router, 'GET', url);
  },
  'find-my-way'(rules) {
    const router = findMyWay();
    for (const { from } of rules) router.on('GET', from, () => {});
    return (url) => router.find('GET', url);
  },
  'path-to-regexp'(rules) {
    const matchers = rules.map(({ from }) => match(from));
    return (url) => matchers.some((matches) => matches(url));
  },
};

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, one]) => [key, change(one)]));

/** Microseconds for each URL. */
async function timeLookUps(contenders, rounds) {
  const times = await race(
    mapValues(
      contenders,
      ([lookUp, urls]) =>
        () =>
          urls.filter((url) => lookUp(url)).length,
    ),
    {
      rounds,
      check(count, name) {
        if (count !== URLS * 0.8) throw new Error(`${name} matched ${count} of ${URLS} URLs.`);
      },
    },
  );
  return mapValues(times, (time) => (time * 1000) / URLS);
}

export async function routes() {
  const { rules, urls } = siteOf(1000);
  const times = await timeLookUps(
    mapValues(BUILDERS, (build) => [build(rules), urls]),
    21,
  );
  const router = Math.min(times.rou3, times['find-my-way']);
  const ratios = { 'match() of router': times['match()'] / router, 'rewrite() of router': times['rewrite()'] / router };
  printTable('One URL among 1,000 routes (µs)', [{ ...times, ...ratios }]);

  const building = await race(
    mapValues(BUILDERS, (build) => () => build(rules)(urls[1])),
    { rounds: 11, check() {} },
  );
  const ofRouter = building['rewrite()'] / building['find-my-way'];
  printTable('Building 1,000 routes (ms)', [{ ...building, 'rewrite() of find-my-way': ofRouter }]);

  const [small, large] = [siteOf(100), siteOf(10_000)];
  const rows = [];
  for (const name of ['match()', 'rewrite()', 'rou3']) {
    const sized = mapValues({ 100: small, '10,000': large }, (site) => [BUILDERS[name](site.rules), site.urls]);
    const own = await timeLookUps(sized, 21);
    rows.push({ Routes: name, ...own, ratio: own['10,000'] / own[100] });
  }
  printTable('One URL, by the number of routes (µs)', rows);
}

export async function literals() {
  const files = Array.from({ length: 5000 }, (_, index) => `d${Math.floor(index / 50)}/f${index}.js`);
  const cwd = makeTree(join(scratch, 'literals'), files);
  const lists = { 500: files.slice(0, 500), '5,000': files };
  const times = await race(
    mapValues(lists, (list) => () => namedGlob.findSync(list, { cwd })),
    {
      rounds: 15,
      check(found, name) {
        const same = sameAsFirst();
        for (const paths of [lists[name], found.map(({ path }) => path)]) same(paths.toSorted(), name);
      },
    },
  );
  printTable('A search for literal paths (ms)', [{ ...times, ratio: times['5,000'] / times[500] }]);
}
