// The least that a safe copy does, on one thread: node bare-copy.cjs FROM TO

const fs = require('node:fs');

function copy(from, to) {
  fs.mkdirSync(to, { recursive: true });
  for (const entry of fs.readdirSync(from, { withFileTypes: true })) {
    const [source, target, part] = [`${from}/${entry.name}`, `${to}/${entry.name}`, `${to}/.part`];
    if (entry.isDirectory()) {
      copy(source, target);
      continue;
    }
    const { atimeMs, mtimeMs } = fs.lstatSync(source);
    fs.copyFileSync(source, part);
    fs.utimesSync(part, atimeMs / 1000, mtimeMs / 1000);
    fs.linkSync(part, target);
    fs.unlinkSync(part);
  }
}

copy(...process.argv.slice(2));
