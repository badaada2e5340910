#!/usr/bin/env node
require('./launch.js').load().entries.main();
