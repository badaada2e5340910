#!/bin/sh
# Installs the package outside the checkout, and runs the examples with it.
# By default from npm pack's tarball; with "git", from the last commit as a git URL.
set -eu
cd "$(dirname "$0")/.."
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

if [ "${1:-}" = git ]; then
  source="git+file://$PWD"
else
  npm pack --pack-destination "$folder" > /dev/null
  source=$(ls "$folder"/*.tgz)
  if tar -tzf "$source" | grep -E '^package/(src|test|kernels|fixtures|bench|scripts)/|__pycache__'; then
    echo 'the package holds files that it does not need' >&2
    exit 1
  fi
fi
(cd "$folder" && echo '{}' > package.json && npm install --no-audit --no-fund "$source")
FEATMILL_BIN_FOLDER="$folder/node_modules/.bin" npx vitest run test/cli/examples.test.ts
