#!/usr/bin/env bash
# Runs the packed package in Bun, in Deno and in headless Chromium. It installs them where they are missing.
set -euo pipefail
project=$(cd "$(dirname "$0")/.." && pwd)
command -v chromium >/dev/null || bash "$project/scripts/install.sh" chromium

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work" && echo '{}' >package.json
npm install --silent --no-audit bun deno "./$(npm pack --silent --ignore-scripts "$project" | tail -1)"
cp "$project"/spec/runtimes/* .

node_modules/.bin/bun on-disk.mjs bun
DENO_NO_UPDATE_CHECK=1 node_modules/.bin/deno run --no-prompt --allow-read --allow-write --allow-env --allow-sys=uid on-disk.mjs deno

"$project/node_modules/.bin/esbuild" --log-level=warning --bundle in-browser.mjs --outfile=bundle.js
# As root, Chromium starts only without its sandbox.
chromium --headless $([ "$(id -u)" != 0 ] || echo --no-sandbox) --no-first-run --disable-gpu --disable-quic --disable-sync \
  --disable-background-networking --disable-component-update \
  --user-data-dir="$work/profile" --dump-dom "file://$work/page.html" 2>/dev/null >dom.html
grep -F '<body>12 /a%20b/ true ERR_PATTERN</body>' dom.html >/dev/null || { cat dom.html; exit 1; }
echo 'chromium: passed'
