// Every flag, once, in the order of the help. One with the name of an option sets that, and the command reads the others itself.

import { COMMANDS, SEARCHING, WATCHING, WRITING } from '../options.js';
import type { Command } from '../options.js';

interface Row {
  /** What follows its name in the help: a value in capitals, with … if it can be repeated. */
  value?: string;
  short?: string;
  /** By default, those that take its option. */
  commands?: readonly Command[];
  /** How its text is read, where no option says that. */
  reads?: 'path';
  help: string;
}

// prettier-ignore
export const FLAG_ROWS: Record<string, Row> = {
  stdin: { commands: ['find', 'map'], help: 'match the paths on standard input, not the disk' },
  null: { short: '0', commands: ['find', 'map'], help: 'NUL ends each path, in the input and the output' },
  dryRun: { short: 'n', help: 'show the plan and change nothing' },
  ifExists: { value: 'MODE', help: 'error (the default), skip, overwrite or update' },
  force: { short: 'f', commands: WRITING, help: 'overwrite; for mirror, make every output again' },
  into: { help: 'put every source inside TO, folders too' },
  overlay: { help: 'of two sources for one path, the later wins' },
  prune: { help: "remove emptied folders; or a mirror's leftovers" },
  noPrune: { commands: ['mirror'], help: 'keep leftovers, and do not warn of them' },
  dereference: { short: 'L', help: 'copy what each link leads to' },
  noDereference: { commands: ['copy', 'mirror'], help: 'copy each link as it is, even if it then leads nowhere' },
  quiet: { short: 'q', commands: WRITING, help: 'print no list and no summary' },
  journal: { value: 'FILE', commands: ['move', 'undo'], help: 'use this journal, and not the kept ones' },
  stateDir: { value: 'FOLDER', help: 'keep journals, records and saved files here' },
  config: { value: 'FILE', reads: 'path', commands: ['mirror'], help: 'take the rules from this file' },
  watch: { help: 'go on until Ctrl-C' },
  why: { commands: ['mirror'], help: 'say why each output is made' },
  clean: { help: 'also remove other files that fit TO' },
  manifest: { value: 'FILE', help: 'keep a JSON file of plain and hashed names' },
  depends: { value: 'GLOB…', help: 'further inputs of the outputs' },
  observe: { help: 'note what transforms read (the default)' },
  noObserve: { commands: ['mirror'], help: 'do not look at what transforms read, and let the whole project count' },
  exec: { value: 'PROGRAM...', commands: WATCHING, help: 'run the rest of the line for each output or change' },
  gather: { help: 'join the sources that have one destination' },
  references: { help: 'correct URLs in style sheets and source map comments' },
  noReferences: { commands: ['mirror'], help: 'leave them, and do not warn of that' },
  concurrency: { value: 'N', help: 'outputs at once; with --exec, one for each core' },
  key: { value: 'TEXT', help: 'make outputs again when this changes, in place of code and partials' },
  initial: { help: 'start with an add for each match' },
  poll: { help: 'for mounts with no events; --poll=MS sets the pause' },
  sweep: { value: 'MS', help: 'the least pause between two looks at everything' },
  noSweep: { commands: WATCHING, help: 'rely on events alone' },
  settle: { value: 'MS', help: 'wait until a file has not changed for this long' },
  url: { commands: ['map'], help: 'with --stdin: read each line as a URL' },
  cwd: { value: 'FOLDER', help: 'start from this folder' },
  where: { value: 'NAME=VALUE…', help: 'only this value for a variable' },
  has: { value: 'NAME…', help: 'only matches that have this variable' },
  split: { value: 'WAY', help: 'earlier variables take the longest or shortest text' },
  exclude: { value: 'RULE…', help: 'leave out as a line of .gitignore does' },
  gitignore: { help: 'obey .gitignore files, and leave out .git' },
  ignore: { value: 'GLOB…', help: 'leave out the paths that match' },
  dot: { help: 'match names that start with a dot' },
  noDot: { commands: SEARCHING, help: 'leave them out, also under **' },
  nocase: { help: 'ignore letter case' },
  nodir: { help: 'leave out folders' },
  follow: { help: 'let ** and :name* go through symbolic links' },
  noFollow: { commands: SEARCHING, help: 'leave out what is behind such links' },
  sort: { value: 'ORDER', help: 'path (the default), natural or patterns' },
  allowEmpty: { commands: SEARCHING.filter((one) => one !== 'explain'), help: 'nothing matched is no failure' },
  json: { commands: COMMANDS, help: 'print JSON' },
  noWarnings: { commands: COMMANDS, help: 'print no warnings' },
  failOnWarning: { commands: COMMANDS, help: 'after a warning, finish the work and exit with 3' },
  help: { short: 'h', commands: COMMANDS, help: 'the help; after a command, all options of that one' },
  version: { short: 'v', commands: [], help: 'the version' },
};
