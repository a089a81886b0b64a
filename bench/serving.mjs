// Requests a second under Express, from a client in this process with 16 connections.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { printTable, race } from './measure.mjs';
import { here, scratch } from './places.mjs';
import { makeTree } from './tree.mjs';

const REQUESTS = 4000;
const CONTENT = 'x'.repeat(1000);

async function load(port, modules, agent) {
  let sent = 0;
  const connection = async () => {
    while (sent < REQUESTS) {
      const [response] = await once(
        get({ host: '127.0.0.1', port, agent, path: `/assets/m${sent++ % modules}/css/a.css` }),
        'response',
      );
      if ((await text(response)) !== CONTENT) throw new Error(`The answer was ${response.statusCode}.`);
    }
  };
  await Promise.all(Array.from({ length: 16 }, connection));
}

export async function serve() {
  const rows = [];
  for (const modules of [20, 2000]) {
    const files = Array.from({ length: modules }, (_, index) => [
      `modules/m${index}/public/css/a.css`,
      `flat/m${index}/css/a.css`,
    ]);
    const cwd = makeTree(join(scratch, `serve${modules}`), files.flat(), CONTENT);
    const [contenders, children] = [{}, []];
    for (const name of ['resolver', 'one static', 'a static for each']) {
      children.push(spawn(process.execPath, [here('server.mjs'), name], { cwd }));
      const port = Number(await once(children.at(-1).stdout, 'data'));
      contenders[name] = async () => {
        const agent = new Agent({ keepAlive: true });
        await load(port, modules, agent).finally(() => agent.destroy());
      };
    }
    const times = await race(contenders, { rounds: 31, check() {} }).finally(() =>
      children.forEach((child) => child.kill()),
    );
    const rates = Object.fromEntries(Object.entries(times).map(([name, ms]) => [name, (REQUESTS * 1000) / ms]));
    rows.push({ Modules: modules, ...rates, 'of one static': rates.resolver / rates['one static'] });
  }
  printTable('Express (requests a second)', rows);
}
