const SEARCH_FLAGS = `  --cwd FOLDER          start from this folder
  --where NAME=VALUE    only this value for a variable (repeatable)
  --ignore GLOB         leave out what matches (repeatable)
  --dot                 match names that start with a dot
  --nocase              ignore letter case
  --nodir               leave out folders
  --follow              let ** and :name* go through symbolic links
  --json                print one JSON array`;

const LIST_FLAGS = `  --stdin               match the paths on standard input, not the disk
  -0, --null            NUL ends each path, in the input and the output`;

const TRANSFER_FLAGS = `  -n, --dry-run         show the plan and change nothing
  --if-exists MODE      error (the default), skip, overwrite or update
  -f, --force           the same as --if-exists overwrite`;

const FOOTER = `Put patterns in quotes, so that the shell leaves them alone.
Exit status: 0 done, 1 nothing matched, 2 bad usage, 3 refused or failed.`;

export const MAIN_HELP = `Globs with named variables: find paths, read their values, build new paths.

Usage:
  named-glob find PATTERN...    list paths and their values
  named-glob map FROM TO        list old and new paths; changes nothing
  named-glob copy FROM TO       copy each match to its new path
  named-glob move FROM TO       move or rename each match
  named-glob link FROM TO       make a symbolic link to each match

Variables, in any glob:
  :name                 text inside one segment; :{name} before a letter or _
  :name(js|ts)          only what the glob in parentheses matches
  :name*  :name+        any number of segments; at least one
  :name?                one segment or none

Examples:
  named-glob find 'modules/:module/public'
  named-glob copy 'modules/:module/public/:rest*' 'dist/:module/:rest*'

Options:
${SEARCH_FLAGS}
  -h, --help            this help; after a command, all options of that one
  -v, --version         the version

${FOOTER}
`;

function page(usage: string, about: string, flags: string, examples: string[]): string {
  const lines = examples.map((example) => `  ${example}`).join('\n');
  return `Usage: named-glob ${usage} [options]\n\n${about}\n\nExamples:\n${lines}\n\nOptions:\n${flags}\n${SEARCH_FLAGS}\n\n${FOOTER}\n`;
}

const CHECKED = 'The whole batch is checked first, and any conflict leaves everything as it is.';

export const COMMAND_HELP = {
  find: page(
    'find PATTERN...',
    'Lists the paths that match, with the value of each variable. A pattern that\nstarts with ! excludes, and the last pattern that matches a path decides.',
    LIST_FLAGS,
    [
      "named-glob find 'img/:name-:size.png' --where size=16",
      "named-glob find ':dir*/:name.ts' '!**/node_modules/**'",
      "git ls-files | named-glob find --stdin 'packages/:package/:rest*'",
    ],
  ),
  map: page('map FROM TO', 'Lists each match of FROM with its new path, and changes nothing.', LIST_FLAGS, [
    "named-glob map 'src/:page*.ts' 'dist/:page*.js'",
    "git ls-files | named-glob map --stdin '**/*.jpeg' '**/*.jpg'",
  ]),
  copy: page(
    'copy FROM TO',
    `Copies each match of FROM to its new path, with its mode and modification time.\n${CHECKED}`,
    TRANSFER_FLAGS,
    [
      "named-glob copy 'modules/:module/public' 'dist/:module'",
      "named-glob copy 'src/:dir*/:n.css' 'dist/:dir*/:n.css' --if-exists update",
    ],
  ),
  move: page(
    'move FROM TO',
    `Moves or renames each match of FROM. Chains and swaps lose nothing.\n${CHECKED}`,
    TRANSFER_FLAGS,
    [
      "named-glob move '**/*.jpeg' '**/*.jpg' --dry-run",
      "named-glob move ':year-:month-:day.log' ':year/:month/:day.log'",
    ],
  ),
  link: page(
    'link FROM TO',
    `Makes a relative symbolic link to each match of FROM at its new path.\n${CHECKED}`,
    TRANSFER_FLAGS,
    ["named-glob link 'modules/:module/public' 'static/:module'"],
  ),
};
