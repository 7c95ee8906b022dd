#!/usr/bin/env node
// prebuildify asks node-gyp to rebuild, which deletes every object file first. This stands in for
// node-gyp and leaves the deleting out, so that make compiles only what has changed.
process.argv = process.argv.flatMap((word) => (word === 'rebuild' ? ['configure', 'build'] : word));
require('node-gyp/bin/node-gyp.js');
