import { COMMANDS } from '../../options.js';
import type { Command } from '../../options.js';
import { FLAGS } from '../flags.js';
import type { Flag } from '../flags.js';

interface Page {
  usage: string;
  summary: string;
  about: string;
  examples: string[];
}

const CHECKED =
  'A TO that ends in / is a folder to put files into. The whole batch is checked\nfirst, and any conflict leaves everything as it is.';

export const PAGES: Record<Command, Page> = {
  find: {
    usage: 'PATTERN...',
    summary: 'list paths and their values',
    about:
      'Lists the paths that match, with the value of each variable. A pattern that\nstarts with ! excludes, and the last pattern that matches a path decides.',
    examples: ["'img/:name-:size.png' --where size=16", "':dir*/:name.ts' --exclude node_modules"],
  },
  explain: {
    usage: 'PATTERN [PATH...]',
    summary: 'say how a pattern is read, and why a path fails',
    about:
      'Says how each segment of the pattern is read. For each PATH it gives the values,\nor the first reason why there is no match.',
    examples: ["'modules/:module/public/:rest*' modules/shop/public/css/a.css"],
  },
  map: {
    usage: 'FROM... TO',
    summary: 'list old and new paths; changes nothing',
    about: 'Lists each match of FROM with its new path, as text, and changes nothing.',
    examples: ["'src/:page*.ts' 'dist/:page*.js'", "'src/:page*.ts' '/:{page|url}*/'"],
  },
  copy: {
    usage: 'FROM... TO',
    summary: 'copy each match to its new path',
    about: `Copies each match of FROM to its new path, with its mode and modification time.\n${CHECKED}`,
    examples: ["'modules/:module/public' 'dist/:module'", "'src/**/*.css' dist/ --if-exists update"],
  },
  move: {
    usage: 'FROM... TO',
    summary: 'move or rename each match',
    about: `Moves or renames each match of FROM. Chains and swaps lose nothing.\n${CHECKED}`,
    examples: ["'**/*.jpeg' '**/*.jpg' --dry-run", "'src/:dir*/:name.ts' 'src/:dir*/:{name|kebab}.ts'"],
  },
  link: {
    usage: 'FROM... TO',
    summary: 'make a symbolic link to each match',
    about: `Makes a relative symbolic link to each match of FROM at its new path.\n${CHECKED}`,
    examples: ["'modules/:module/public' 'static/:module'"],
  },
  undo: {
    usage: '',
    summary: 'take back the latest move in this folder',
    about:
      'Takes back the latest move that was made in this folder. Run it again for the\none before. The last 20 are kept.',
    examples: ['--dry-run'],
  },
  mirror: {
    usage: 'FROM... TO',
    summary: 'keep outputs in step with their sources',
    about:
      'Writes the outputs that are new or out of date, and removes those of its own\nwhose source is gone. In --exec, {from}, {to} and {name} are filled in, and with\nno {to} the output is what the program prints. With no FROM and TO, the rules\ncome from named-glob.config.mjs.',
    examples: [
      "'modules/:m/public/:file+' 'dist/:m/:file+' --watch",
      "'modules/:m/main.scss' 'dist/:m.css' --exec sass {from} {to}",
    ],
  },
  watch: {
    usage: 'PATTERN...',
    summary: 'print each match that comes, changes or goes',
    about:
      'Prints a line for each match that comes (add), changes (change) or goes (unlink).\nWith --exec it runs a program instead, with {path}, {event} and {name} filled in.',
    examples: ["'modules/:module/public/:file+' --json", "'modules/:module/**' --exec npm test -w {module}"],
  },
};

const SYNTAX = `Variables, in any glob:
  :name                 text inside one segment; :{name} before a letter or _
  :name(js|ts)          only what the glob in parentheses matches
  :year(\\d{4})          only digits, so many; also [a-z]+ or \\w{2,8}
  :name*  :name+        any number of segments; at least one
  :name?                one segment or none

In TO:
  :{name|kebab}         a filter: lower, upper, kebab, snake, camel, pascal,
                        slug, url, pad(3), add(10), replace(a,b), default(x),
                        strip(\\d+-), drop(_*)
  :{@n}  :{@hash}       the source's number; the hash of the content
  :{@n(of=a,per=b)}     counts the values of :a, from 1 for each value of :b`;

const FOOTER = `Put patterns in quotes, so that the shell leaves them alone.
Exit status: 0 done, 1 nothing matched, 2 bad usage, 3 refused or failed.`;

export function helpFor(command: Command | undefined): string {
  const flags = FLAGS.filter(({ commands }) =>
    command
      ? commands.includes(command)
      : commands.length === 0 || (commands.includes('find') && commands.includes('copy')),
  );
  const examples = (command ? [command] : (['find', 'copy', 'move'] as const)).flatMap((one) =>
    PAGES[one].examples.map((example) => `  named-glob ${one} ${example}`),
  );
  const usages = COMMANDS.map((one) => `  ${`${one} ${PAGES[one].usage}`.padEnd(27)}${PAGES[one].summary}`);
  const top = command
    ? [`Usage: named-glob ${`${command} ${PAGES[command].usage}`.trim()} [options]`, PAGES[command].about]
    : [
        'Globs with named variables: find paths, read their values, build new paths.',
        `Usage: named-glob COMMAND [options]\n${usages.join('\n')}`,
        SYNTAX,
      ];
  return `${[...top, `Examples:\n${examples.join('\n')}`, `Options:\n${flags.map(describeFlag).join('\n')}`, FOOTER].join('\n\n')}\n`;
}

function describeFlag({ name, short, value, repeats, help }: Flag): string {
  const typed = `${short ? `-${short}, ` : ''}--${name}${value ? ` ${value}` : ''}`;
  return `  ${typed.padEnd(22)}${help}${repeats ? ' (repeatable)' : ''}`;
}
