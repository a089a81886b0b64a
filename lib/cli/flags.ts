// Every flag, once. Parsing, the help and the check of the docs all read this table.

export const COMMANDS = ['find', 'explain', 'map', 'copy', 'move', 'link', 'undo', 'mirror', 'watch'] as const;
export type Command = (typeof COMMANDS)[number];

/** Unless the command reads it itself, a flag sets the option of the same name. */
export interface Flag {
  name: string;
  short?: string;
  /** What the help calls its value. A GLOB is spelled as a pattern, and a FOLDER or a FILE as a path. */
  value?: string;
  repeats?: true;
  commands: readonly Command[];
  help: string;
}

const WRITING = ['copy', 'move', 'link', 'undo', 'mirror'] as const;
const SEARCHING = COMMANDS.filter((command) => command !== 'undo');

// prettier-ignore
export const FLAGS: readonly Flag[] = [
  { name: 'stdin', commands: ['find', 'map'], help: 'match the paths on standard input, not the disk' },
  { name: 'null', short: '0', commands: ['find', 'map'], help: 'NUL ends each path, in the input and the output' },
  { name: 'dry-run', short: 'n', commands: WRITING, help: 'show the plan and change nothing' },
  { name: 'if-exists', value: 'MODE', commands: ['copy', 'move', 'link', 'undo'], help: 'error (the default), skip, overwrite or update' },
  { name: 'force', short: 'f', commands: ['copy', 'move', 'link', 'undo'], help: 'the same as --if-exists overwrite' },
  { name: 'dereference', short: 'L', commands: ['copy', 'mirror'], help: 'copy what each link leads to' },
  { name: 'quiet', short: 'q', commands: WRITING, help: 'print no list and no summary' },
  { name: 'journal', value: 'FILE', commands: ['move', 'undo'], help: 'use this journal, and not the kept ones' },
  { name: 'state-dir', value: 'FOLDER', commands: WRITING, help: 'keep journals and records here' },
  { name: 'watch', commands: ['mirror'], help: 'go on until Ctrl-C' },
  { name: 'depends', value: 'GLOB', repeats: true, commands: ['mirror'], help: 'further inputs of the outputs' },
  { name: 'exec', value: 'PROGRAM...', commands: ['mirror'], help: 'make each output with the rest of the line' },
  { name: 'concurrency', value: 'N', commands: ['mirror'], help: 'outputs at once; with --exec, one for each core' },
  { name: 'key', value: 'TEXT', commands: ['mirror'], help: 'make all outputs again when this changes' },
  { name: 'initial', commands: ['watch'], help: 'start with an add for each match' },
  { name: 'poll', commands: ['mirror', 'watch'], help: 'for mounts with no events; --poll=MS sets the pause' },
  { name: 'cwd', value: 'FOLDER', commands: COMMANDS, help: 'start from this folder' },
  { name: 'where', value: 'NAME=VALUE', repeats: true, commands: SEARCHING, help: 'only this value for a variable' },
  { name: 'has', value: 'NAME', repeats: true, commands: SEARCHING, help: 'only matches that have this variable' },
  { name: 'exclude', value: 'RULE', repeats: true, commands: SEARCHING, help: 'leave out as a line of .gitignore does' },
  { name: 'gitignore', commands: SEARCHING, help: 'obey .gitignore files, and leave out .git' },
  { name: 'ignore', value: 'GLOB', repeats: true, commands: SEARCHING, help: 'leave out the paths that match' },
  { name: 'dot', commands: SEARCHING, help: 'match names that start with a dot' },
  { name: 'no-dot', commands: SEARCHING, help: 'leave them out, and do not warn of that' },
  { name: 'nocase', commands: SEARCHING, help: 'ignore letter case' },
  { name: 'nodir', commands: SEARCHING, help: 'leave out folders' },
  { name: 'follow', commands: SEARCHING, help: 'let ** and :name* go through symbolic links' },
  { name: 'sort', value: 'ORDER', commands: SEARCHING, help: 'path (the default), natural or patterns' },
  { name: 'json', commands: COMMANDS, help: 'print JSON' },
  { name: 'no-warnings', commands: COMMANDS, help: 'print no warnings' },
  { name: 'help', short: 'h', commands: COMMANDS, help: 'the help; after a command, all options of that one' },
  { name: 'version', short: 'v', commands: [], help: 'the version' },
];
