#!/usr/bin/env bash
# Runs the specs on the newest Node that conda-forge has. It needs micromamba. Arguments go to jest.
set -euo pipefail
cd "$(dirname "$0")/.."
command -v micromamba >/dev/null || { echo 'Install micromamba. It fetches the newest Node.' >&2; exit 1; }

prefix=$(mktemp -d)
trap 'rm -rf "$prefix"' EXIT
micromamba create -q -y -p "$prefix/node" --override-channels -c conda-forge nodejs
"$prefix/node/bin/node" --version
"$prefix/node/bin/node" node_modules/jest/bin/jest.js "$@"
