// The least that a mirror does to learn that there is nothing to do: node bare-check.cjs FROM TO RECORD

const fs = require('node:fs');

const [top, out, record] = process.argv.slice(2);
const lines = [];

function list(folder) {
  for (const entry of fs.readdirSync(top + folder, { withFileTypes: true })) {
    const path = `${folder}/${entry.name}`;
    if (entry.isDirectory()) {
      list(path);
      continue;
    }
    const [source, output] = [fs.lstatSync(top + path), fs.lstatSync(out + path)];
    lines.push(
      `${path} ${source.size} ${source.mtimeMs} ${source.ctimeMs} ${source.ino} ${output.size} ${output.mtimeMs}`,
    );
  }
}

list('');
const text = lines.join('\n');
if (!fs.existsSync(record) || fs.readFileSync(record, 'utf8') !== text) fs.writeFileSync(record, text);
