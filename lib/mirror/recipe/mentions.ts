// The names of files that stand in the text of a script, and what it seems to do with each. It is no parser: to see too
// much costs a needless rebuild, and only to see too little ships an old output.

export interface Mentions {
  /** What it imports or runs. */
  imports: Set<string>;
  /** Every other string, since any may name a file that is read. */
  strings: Set<string>;
  /** What it gives to a call that reads, and to one that writes in a folder that is known. */
  reads: Set<string>;
  writes: Set<string>;
  /** What stands where a rule has its patterns, as in `from: 'a.css'`. */
  patterns: Set<string>;
  words: Set<string>;
}

export const SCRIPT = /\.(?:[cm]?[jt]sx?|sh|bash|zsh|py|rb|pl|php|lua|awk|sed|jq|ps1|cmd|bat)$/i;
const JAVASCRIPT = /\.[cm]?[jt]sx?$/;

// Each repeat can take a text in only one way, and those of groups are bounded, so no text makes a scan slow.
const STRING = String.raw`(?:'[^'\n]*'|"[^"\n]*"|\x60[^\x60\n]*\x60)`;
const STRINGS = String.raw`(?:${STRING}|\[\s*(?:${STRING}\s*(?:,\s*)?){0,500}\])`;
/** `'a', 'b'`. Each quote may open a string, so that an apostrophe in a comment hides nothing. */
const ROW_OF_STRINGS = new RegExp(String.raw`(?=(${STRING}(?:\s*,\s*${STRING}){0,4}))`, 'g');
/** `from: 'a'`, and `mirror('a', 'b'`. */
const PATTERNS = new RegExp(
  String.raw`\b(?:from|to|manifest|depends|exclude|ignore)["']?\s*:\s*${STRINGS}|\bmirror\(\s*${STRINGS}(?:\s*,\s*${STRING})?`,
  'g',
);
/** `build.depend('a')`, which the mirror follows output by output. */
const CALL_OF_BUILD = new RegExp(String.raw`\b(?:outputOf|depend|emit)\(\s*${STRING}`, 'g');
/** `import a from `, `require(` or `execFileSync(node, [`, up to a string. */
const BEFORE_IMPORT =
  /\b(?:from|import)\s*$|\b(?:import|require|createRequire|Worker|fork|(?:spawn|exec|execFile)(?:Sync)?)(?:\.resolve)?\s*\(\s*[^;\n]*$/;
/** What follows the name of a call: its first argument. */
const FIRST_ARGUMENT = String.raw`\s*\(((?:[^(),]|\([^()]{0,500}\)){0,500})`;
/** `LOG = 'a.log'`, or `log: 'a.log'`. */
const DECLARATION = /\b(\w{1,100})\s{0,20}[=:](?![=>])(?=((?:[^(),;\n]|\([^()]{0,500}\)){0,500}))/g;
/** What stands for the folder of the script or of the process, and so does not hide where a file is. */
const KNOWN_FOLDER = /\b(?:__dirname|import\.meta|process\.cwd|build\.cwd)\b/;
const IMPORT = new RegExp(String.raw`\b(?:import|require)${FIRST_ARGUMENT}`, 'g');
const READ = new RegExp(String.raw`\bread(?:File|Json|TextFile)(?:Sync)?${FIRST_ARGUMENT}`, 'g');
const WRITE = new RegExp(
  String.raw`\b(?:(?:write|append|output)(?:File|Json|TextFile)(?:Sync)?|createWriteStream)${FIRST_ARGUMENT}|\bopen(?:Sync)?${FIRST_ARGUMENT},\s*["'][wa]`,
  'g',
);

export function mentionsIn(whole: string, path: string): Mentions {
  if (path.endsWith('.json')) return mentionsInJson(whole);
  const code = whole.replace(CALL_OF_BUILD, '').replace(PATTERNS, '');
  const declarations = new Declarations(code);
  // Only a write can keep a file from counting, so one in a comment must not.
  const written = declarations.argumentsOf(
    WRITE,
    code.replace(/(?:^[ \t]{0,200}(?:\/?\*|#)|(?<![:'"`\w])\/\/).*/gm, ''),
  );
  const elsewhere = new Set(written.filter((argument) => !declarations.showsItsFolder(argument)));
  // `${out}/package.json` names no file that could be found, and least of all the real package.json.
  const text = [...elsewhere].slice(0, 100).reduce((rest, argument) => rest.replaceAll(argument, ' '), code);
  const mentions = {
    imports: namesIn(declarations.argumentsOf(IMPORT, text)),
    strings: new Set<string>(),
    reads: namesIn(declarations.argumentsOf(READ, text).filter((argument) => !elsewhere.has(argument))),
    writes: namesIn(written.filter((argument) => !elsewhere.has(argument))),
    patterns: new Set((whole.match(PATTERNS) ?? []).flatMap(stringsIn)),
    words: wordsOf(whole),
  };
  for (const match of text.matchAll(ROW_OF_STRINGS)) {
    const isImport = BEFORE_IMPORT.test(text.slice(Math.max(0, match.index - 100), match.index));
    for (const name of joinsOf(match[1] as string)) {
      (isImport ? mentions.imports : mentions.strings).add(name);
      // As in execSync('node a.js').
      for (const word of isImport ? shellWordsOf(name) : []) if (SCRIPT.test(word)) mentions.imports.add(word);
    }
  }
  if (!JAVASCRIPT.test(path)) addBareNames(mentions, text);
  return mentions;
}

/** The words of a line for a shell, as in `sh -c 'sh conv.sh | gzip'`. */
export function shellWordsOf(text: string): string[] {
  return text.split(/[\s=;|&<>()'"]+/).filter(isName);
}

export function wordsOf(text: string): Set<string> {
  return new Set(text.match(/\w+/g));
}

export function stringsIn(text: string): string[] {
  // Of a template, only the end is written out.
  const unquote = (quoted: string): string =>
    quoted
      .slice(Math.max(1, quoted.includes('${') ? quoted.indexOf('}', quoted.lastIndexOf('${')) + 1 : 0), -1)
      .replaceAll('\\\\', '\\');
  return (text.match(new RegExp(STRING, 'g')) ?? []).map(unquote);
}

/** JSON runs nothing, but a tsconfig extends another. */
function mentionsInJson(text: string): Mentions {
  const extended = new RegExp(String.raw`"extends"\s*:\s*(${STRINGS})`).exec(text)?.[1] ?? '';
  const none = new Set<string>();
  return {
    imports: new Set(stringsIn(extended)),
    strings: none,
    reads: none,
    writes: none,
    patterns: none,
    words: none,
  };
}

/** A shell needs no quotes around a name, and Python none around a module. */
function addBareNames({ imports, strings, writes }: Mentions, text: string): void {
  for (const word of shellWordsOf(text)) (SCRIPT.test(word) ? imports : strings).add(word);
  for (const [, name = ''] of text.matchAll(/(?:>|\btee(?: -a)? )\s*["']?([^\s"';|&)]+)/g)) writes.add(name);
  for (const [, name = ''] of text.matchAll(/^[ \t]*(?:import|from) ([\w.]+)/gm))
    imports.add(`./${name.replaceAll('.', '/')}.py`);
}

/** The constants of a script, by their first declaration. They are read at the first use of one. */
class Declarations {
  #values: Map<string, string> | undefined;

  constructor(private readonly code: string) {}

  /** The first argument of each such call that has a string, or its value, as in `const LOG = 'a.log'; open(LOG, 'a')`. */
  argumentsOf(call: RegExp, text: string): string[] {
    const values = [...text.matchAll(call)].map(([, one, other]) => {
      const argument = one ?? other ?? '';
      const constant = /^(?:\w+\.)*(\w+)$/.exec(argument.trim())?.[1];
      return constant ? this.#valueOf(constant) : argument;
    });
    return values.filter((value) => stringsIn(value).length > 0);
  }

  /** Not so for `join(out, 'a')` or `${out}/a`, unless `out` is a known folder. */
  showsItsFolder(argument: string): boolean {
    const [start = ''] = /^[^'"`]*(?:`\$\{[^}]*)?/.exec(argument) ?? [];
    const names = start.replace(/\bnew\b|[\w.]+\(|^\s*f$/g, '').match(/\w+/g) ?? [];
    if (names.length === 0 || KNOWN_FOLDER.test(argument)) return true;
    const isKnownFolder = (value: string): boolean => KNOWN_FOLDER.test(value) && !/\w/.test(stringsIn(value).join());
    return names.some((name) => isKnownFolder(this.#valueOf(name)));
  }

  #valueOf(constant: string): string {
    this.#values ??= new Map(
      [...this.code.matchAll(DECLARATION)].reverse().map(([, name = '', value = '']) => [name, value]),
    );
    return this.#values.get(constant) ?? '';
  }
}

function namesIn(args: readonly string[]): Set<string> {
  return new Set(args.map((argument) => stringsIn(argument).join('/')).filter(isName));
}

/** `'a', 'b'` may be given to `join`, and so is `a` or `a/b`. */
function joinsOf(row: string): string[] {
  const parts = stringsIn(row);
  return parts.map((_, index) => parts.slice(0, index + 1).join('/')).filter(isName);
}

function isName(text: string): boolean {
  return /\w|^\.\.?\/?$/.test(text) && text.length < 1024 && !text.includes('\0');
}
