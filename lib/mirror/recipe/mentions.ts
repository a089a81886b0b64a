// The names of files that stand in the text of a script, and what it seems to do with each. It is no parser: to see too
// much costs a needless rebuild, and only to see too little ships an old output.

export interface Mentions {
  /** What it imports or runs. */
  imports: Set<string>;
  /** Every other string, since any may name a file that is read. */
  strings: Set<string>;
  /** What it gives to a call that reads, and to one that writes. */
  reads: Set<string>;
  writes: Set<string>;
  /** What stands where a rule has its patterns, as in `from: 'a.css'`. */
  patterns: Set<string>;
  words: Set<string>;
}

export const SCRIPT = /\.(?:[cm]?[jt]sx?|sh|bash|zsh|py|rb|pl|php|lua|awk|sed|jq|ps1|cmd|bat)$/i;
const JAVASCRIPT = /\.[cm]?[jt]sx?$/;

const STRING = String.raw`(?:'[^'\n]*'|"[^"\n]*"|\x60[^\x60\n]*\x60)`;
const STRINGS = String.raw`(?:${STRING}|\[(?:\s*${STRING}\s*,?)*\s*\])`;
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
const FIRST_ARGUMENT = String.raw`\s*\(((?:[^(),]|\([^()]*\))*)`;
const IMPORT = new RegExp(String.raw`\b(?:import|require)${FIRST_ARGUMENT}`, 'g');
const READ = new RegExp(String.raw`\bread(?:File|Json|TextFile)(?:Sync)?${FIRST_ARGUMENT}`, 'g');
const WRITE = new RegExp(
  String.raw`\b(?:(?:write|append|output)(?:File|Json|TextFile)(?:Sync)?|createWriteStream)${FIRST_ARGUMENT}|\bopen(?:Sync)?${FIRST_ARGUMENT},\s*["'][wa]`,
  'g',
);

export function mentionsIn(whole: string, path: string): Mentions {
  if (path.endsWith('.json')) return mentionsInJson(whole);
  const text = whole.replace(CALL_OF_BUILD, '').replace(PATTERNS, '');
  const mentions = {
    imports: new Set(namesGivenTo(IMPORT, text)),
    strings: new Set<string>(),
    reads: new Set(namesGivenTo(READ, text)),
    writes: new Set(namesGivenTo(WRITE, text)),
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
      .slice(1, -1)
      .replace(/^.*\$\{[^}]*\}/, '')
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
  for (const [, name = ''] of text.matchAll(/^\s*(?:import|from) ([\w.]+)/gm))
    imports.add(`./${name.replaceAll('.', '/')}.py`);
}

/** The name in the first argument of each such call. That may be a constant: `const LOG = 'a.log'; open(LOG, 'a')`. */
function namesGivenTo(call: RegExp, text: string): string[] {
  return [...text.matchAll(call)].flatMap(([, one, other]) => {
    const argument = one ?? other ?? '';
    const constant = /^\s*(?:\w+\.)*(\w+)\s*$/.exec(argument)?.[1];
    const declaration = new RegExp(String.raw`\b${constant}\s*[=:](?![=>])((?:[^(),;\n]|\([^()]*\))*)`);
    const value = constant ? (declaration.exec(text)?.[1] ?? '') : argument;
    return [stringsIn(value).join('/')].filter(isName);
  });
}

/** `'a', 'b'` may be given to `join`, and so is `a` or `a/b`. */
function joinsOf(row: string): string[] {
  const parts = stringsIn(row);
  return parts.map((_, index) => parts.slice(0, index + 1).join('/')).filter(isName);
}

function isName(text: string): boolean {
  return /\w|^\.\.?\/?$/.test(text) && text.length < 1024 && !text.includes('\0');
}
