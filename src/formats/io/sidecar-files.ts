// The files that come with a data set but hold none of its rows: documentation, checksums and metadata.
import { basename } from 'node:path';
import { printable } from '../../errors.ts';
import { formatOfPath } from '../registry.ts';

const DOCUMENT_NAME = /^(readme|licen[cs]e|copying|notice|citation|changelog|authors|(md5|sha\d+)sums)([._-]|$)/i;
const METADATA_NAME = /(^|[._-])(manifest|metadata|schema|state|datapackage|croissant|checksums?)(\.(json|txt|xml))?$/i;
const SIDECAR_EXTENSION = /\.(md|rst|html?|pdf|png|jpe?g|ya?ml|toml|cff|bib|py|ipynb|sh|crc|md5|sha\d+|names)$/i;
/** Metadata that is skipped even when the data files are JSON too. */
const NEVER_DATA = /^(dataset_(infos?|dict)\.json|dataset-metadata\.json|thumbs\.db|desktop\.ini)$/i;
const MAX_LISTED = 5;

function looksLikeSidecar(path: string): boolean {
  const name = basename(path);
  const format = formatOfPath(name);
  if (format !== undefined && format !== 'text' && !/\.json$/i.test(name)) return false;
  return [DOCUMENT_NAME, METADATA_NAME, SIDECAR_EXTENSION, NEVER_DATA].some((pattern) => pattern.test(name));
}

/** The paths to skip. A file in the data's own format is never skipped, nor is any file in a plain-text corpus. */
export function findSidecarFiles(paths: readonly string[]): Set<string> {
  const candidates = new Set(paths.filter(looksLikeSidecar));
  const dataFormats = new Set(paths.filter((path) => !candidates.has(path)).map(formatOfPath));
  if (dataFormats.size === 0 || dataFormats.has('text')) return new Set();
  const isSidecar = (path: string): boolean => {
    const format = formatOfPath(path);
    return format === undefined || !dataFormats.has(format) || NEVER_DATA.test(basename(path));
  };
  return new Set([...candidates].filter(isSidecar));
}

export function listNames(names: readonly string[]): string {
  const more = names.length > MAX_LISTED ? `, and ${names.length - MAX_LISTED} more` : '';
  return printable(names.slice(0, MAX_LISTED).join(', ')) + more;
}
