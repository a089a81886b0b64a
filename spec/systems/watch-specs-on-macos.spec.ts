// The watch's own specs, run again on recursive watches.

import { asOnMacOS } from '../support/fsevents';
import { has } from '../support/system';
// Its hook must belong to the whole file, and not to the first spec that imports it.
import '../support/tree';

// These look for the call of `fs.watch` for one folder below the root. watches-on-macos.spec.ts has their counterparts.
const ONE_WATCH_EACH =
  /^it watches only the folders|^an event with the whole path|^that a folder above cwd was swapped/;

function load(spec: string) {
  const original = test;
  const filtered = (title: string, body) =>
    ONE_WATCH_EACH.test(title)
      ? original.skip(`${title} [needs a watch for each folder]`, body)
      : original(title, body);
  Object.assign(globalThis, { test: Object.assign(filtered, original) });
  jest.requireActual(spec);
  Object.assign(globalThis, { test: original });
}

const [suite, title] = has('POSIX tools')
  ? [describe, 'as on macOS']
  : [describe.skip, 'as on macOS [needs POSIX tools]'];

asOnMacOS();
suite(title, () => {
  describe.each(['../watch/watch.spec', '../mirror/watch/events.spec', '../mirror/watch/watch.spec'])('%s', (spec) =>
    load(spec),
  );
});
