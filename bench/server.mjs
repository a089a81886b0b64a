// One of the three Express servers that serving.mjs compares. It prints its port.

import fs from 'node:fs';
import express from 'express';
import namedGlob from '../dist/index.js';

const app = express();
const SETUPS = {
  resolver() {
    const routes = { '/assets/:module/:file*': 'modules/:module/public/:file*' };
    app.use(namedGlob.resolver(routes, { exclude: ['*.map', '*.yaml', 'private/'] }).middleware());
  },
  'one static': () => app.use('/assets', express.static('flat')),
  'a static for each': () =>
    fs.readdirSync('modules').forEach((name) => app.use(`/assets/${name}`, express.static(`modules/${name}/public`))),
};

SETUPS[process.argv[2]]();
const server = app.listen(0, '127.0.0.1', () => console.log(server.address().port));
