// V8's compiled code for each script, saved between runs. V8 checks only its own version and the source's length, and
// crashes on code from another build of Node, so a cache file also holds the binary's identity and the whole source.
const fs = require('node:fs');
const { dirname, isAbsolute, join } = require('node:path');

const DIST = join(__dirname, '../dist');

const usesCache = () => !process.env.NODE_DISABLE_COMPILE_CACHE;

/** Hashing the binary would take longer than a small run. */
function binaryIdentity() {
  const { size, mtimeMs } = fs.statSync(process.execPath);
  return JSON.stringify([process.execPath, size, mtimeMs, process.platform, process.arch, process.versions]);
}

let identity;

function headerFor(source) {
  identity ??= binaryIdentity();
  return Buffer.from(`${identity} ${source.length}\n`);
}

/** One folder for each pair of a Node and an install, so that an upgrade of either replaces its files. */
function userCacheFolder() {
  const { XDG_CACHE_HOME, LOCALAPPDATA, HOME } = process.env;
  const folder = XDG_CACHE_HOME || LOCALAPPDATA || (HOME && join(HOME, '.cache'));
  if (!folder || !isAbsolute(folder)) return undefined;
  let hash = 0;
  for (const byte of Buffer.from(process.execPath + __dirname)) hash = (Math.imul(hash, 31) + byte) >>> 0;
  return join(folder, 'featmill', hash.toString(16));
}

/** The code in the file, if this binary compiled it from this source. With `owner`, the file must be that user's. */
function readCache(folder, name, source, owner) {
  let descriptor;
  try {
    descriptor = fs.openSync(join(folder, `${name}.cache`), 'r');
    const { size, uid } = fs.fstatSync(descriptor);
    if (owner !== undefined && uid !== owner) return undefined;
    let position = 0;
    const read = (length) => {
      const bytes = Buffer.allocUnsafeSlow(length);
      const count = fs.readSync(descriptor, bytes, 0, length, position);
      position += count;
      return bytes.subarray(0, count);
    };
    const header = headerFor(source);
    if (!read(header.length).equals(header) || !read(source.length).equals(source)) return undefined;
    return read(size - position);
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }
}

/** From the build if this binary made it, or else from an earlier run. */
function findCode(name, source) {
  if (!usesCache()) return undefined;
  return readCache(DIST, name, source) ?? readCache(userCacheFolder(), name, source, process.getuid?.());
}

/** The file is synced before it gets its name, because V8 does not check the code for damage. */
function writeCache(folder, name, source, code) {
  const path = join(folder, `${name}.cache`);
  const temporary = `${path}.${process.pid}.tmp`;
  fs.mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  const descriptor = fs.openSync(temporary, 'wx', 0o644);
  try {
    fs.writeFileSync(descriptor, Buffer.concat([headerFor(source), source, code]));
    fs.fsyncSync(descriptor);
    fs.renameSync(temporary, path);
  } finally {
    fs.closeSync(descriptor);
    fs.rmSync(temporary, { force: true });
  }
}

module.exports = { DIST, findCode, userCacheFolder, usesCache, writeCache };
