#!/usr/bin/env bash
# Runs the specs under Wine, on conda-forge's Windows build of Node. Arguments go to jest.
# It needs micromamba, and installs the rest once: about 1.5 GB.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
tools=${TMPDIR:-/tmp}/named-glob-windows
export WINEPREFIX=$tools/prefix WINEDEBUG=-all LC_ALL=C.UTF-8

command -v wine >/dev/null || bash "$project/scripts/install.sh" wine wine64
if [ ! -e "$tools/ready" ]; then
  mkdir -p "$tools" && cd "$tools" && echo '{}' >package.json
  command -v micromamba >/dev/null || { echo 'Install micromamba. It fetches the Windows build of Node.' >&2; exit 1; }
  micromamba create -q -y -p "$tools/node" --platform win-64 --override-channels -c conda-forge --no-deps nodejs=22
  # The native resolver of jest 30 does not load under Wine.
  npm install --silent --no-audit jest@29 ts-jest@29 typescript@6
  wineboot -i && wine winecfg -v win10 && wineserver -w
  touch ready
fi

# The project's own configuration, with the parts of jest taken from the older one.
cd "$project"
node -p "require('typescript').transpile(fs.readFileSync('jest.config.ts', 'utf8'), { module: 1 })" >"$tools/project.js"
cat >"$tools/jest.config.js" <<'EOF'
const project = require('./project.js').default;
const [[files, [name, options]]] = Object.entries(project.transform);
module.exports = {
  ...project,
  rootDir: process.cwd(),
  testEnvironment: require.resolve('jest-environment-node'),
  testRunner: require.resolve('jest-circus/runner'),
  transform: { [files]: [require.resolve(name), options] },
};
EOF
# Jest's own command would hand over to the project's version.
echo "require('jest-cli').run();" >"$tools/run.js"

# Node cannot write to a Unix pipe from under Wine, so the output goes through a file.
status=0
wine "$tools/node/node.exe" "Z:$tools/run.js" --config "Z:$tools/jest.config.js" \
  --no-watchman --maxWorkers=2 "$@" </dev/null >"$tools/output.txt" 2>&1 || status=$?
cat "$tools/output.txt"
exit $status
