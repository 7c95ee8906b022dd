#!/bin/sh
# Installs a tarball with scripts blocked, outside the checkout, and runs the smoke tests on it.
set -eu
project=$(mktemp -d)
cp "$1" "$project/saltern.tgz"
cp -R "$(dirname "$0")"/*.cjs "$(dirname "$0")/../vectors" "$project"
cd "$project"
echo '{}' > package.json
npm install --ignore-scripts ./saltern.tgz
node worker.cjs
node smoke.cjs vectors
