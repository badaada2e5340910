#!/bin/sh
# Installs the package outside the checkout, and runs the examples and a TypeScript program with it.
# By default from npm pack's tarball; with "git", from the last commit as a git URL.
# The tarball is also run on other releases of Node, which micromamba installs from conda-forge.
set -eu
cd "$(dirname "$0")/.."
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
export XDG_CACHE_HOME="$folder/featmill-cache"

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
cp test/library/consumer.mts "$folder"
npx tsc --strict --module nodenext --target es2022 --typeRoots "$folder/no-types" "$folder/consumer.mts"
(cd "$folder" && node consumer.mjs && node -e "require('featmill').loadModel('scale.json')")
for file in LICENSE docs/library.md dist/library.js.map; do test -s "$folder/node_modules/featmill/$file"; done
[ "${1:-}" = git ] && exit

# The oldest that "engines" allows and conda-forge has; one whose V8 would take Node 20.20's code cache; the newest LTS.
set --
for release in 20.1.0 20.18.1 24; do
  micromamba create --quiet --yes --prefix "$folder/node-$release" --channel conda-forge "nodejs=$release"
  set -- "$@" "$folder/node-$release/bin/node"
done
node scripts/compare-node-releases.js "$folder/node_modules/featmill/bin/featmill.js" "$@"
