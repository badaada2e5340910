// The parts of a URL by the rules of java.net.URI (RFC 2396), and the encoding of HTML forms.
// The URL class of JavaScript would mend and normalize text that Spark refuses or keeps as it is.
import { isIPv6 } from 'node:net';
import { DataError, quote } from '../../errors.ts';

type UrlParts = Partial<Record<string, string>>;

const SPLIT = /^(?:([^:/?#]*):)?(?:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?(?:#(.*))?$/s;
const NEVER_ALLOWED = /[\p{Cc}\p{Z}"<>\\^`{|}]|%(?![\da-fA-F]{2})/u;
/** The `%` in a host such as `[fe80::1%eth0]` starts no escape. */
const IPV6_ZONE = /^([^/?#]*\/\/[^/?#[]*\[[\da-f:.]+)%[\w.]+\]/i;
const SERVER = /^(?:([^@[\]]*)@)?(\[[^\]]*\]|[a-zA-Z\d.-]+)(?::(\d*))?$/;
const LABEL = /^[a-z\d](?:[a-z\d-]*[a-z\d])?$/i;

function isHost(host: string): boolean {
  if (host.startsWith('[')) return isIPv6(host.slice(1, -1).replace(/%[\w.]+$/, ''));
  if (/^\d+\.\d+\.\d+\.\d+$/.test(host)) return host.split('.').every((part) => Number(part) < 256);
  const labels = host.replace(/\.$/, '').split('.');
  return (
    labels.every((label) => LABEL.test(label)) && (labels.length === 1 || /^[a-z]/i.test(labels[labels.length - 1]))
  );
}

/** An authority that names no server, as with `_` in it, is still valid. It has no host or user. */
function serverOf(authority: string): UrlParts | undefined {
  const [, USERINFO, HOST, port] = SERVER.exec(authority) ?? [];
  if (HOST !== undefined && isHost(HOST) && Number(port ?? 0) < 2 ** 31) return { USERINFO, HOST };
  return /[[\]]/.test(authority) ? undefined : {};
}

/** URLs seldom repeat, but their servers do. */
const MAX_KNOWN_SERVERS = 1000;
const knownServers = new Map<string, UrlParts | undefined>();

function knownServerOf(authority: string): UrlParts | undefined {
  if (!knownServers.has(authority)) {
    if (knownServers.size === MAX_KNOWN_SERVERS) knownServers.clear();
    knownServers.set(authority, serverOf(authority));
  }
  return knownServers.get(authority);
}

/** Undefined for text that is no URL. */
function partsOf(url: string): UrlParts | undefined {
  const [, PROTOCOL, authority, PATH, QUERY, REF] = SPLIT.exec(url) as (string | undefined)[];
  if (NEVER_ALLOWED.test(url.replace(IPV6_ZONE, '$1]')) || REF?.includes('#')) return undefined;
  if (PROTOCOL !== undefined && !/^[a-z][a-z\d+.-]*$/i.test(PROTOCOL)) return undefined;
  const isOpaque = PROTOCOL !== undefined && authority === undefined && !PATH?.startsWith('/');
  if (isOpaque) return PATH || QUERY !== undefined ? { PROTOCOL, REF } : undefined;
  if (/[[\]]/.test(PATH ?? '') || (authority === '' && url.endsWith('//') && !PATH && !QUERY && !REF)) return undefined;
  const server = authority ? knownServerOf(authority) : {};
  const FILE = QUERY === undefined ? PATH : `${PATH}?${QUERY}`;
  return (
    server && {
      USERINFO: server.USERINFO,
      HOST: server.HOST,
      PROTOCOL,
      AUTHORITY: authority || undefined,
      PATH,
      QUERY,
      REF,
      FILE,
    }
  );
}

/** Null for a part that the URL lacks, or that has another name than Spark's. */
export function urlPart(url: string, name: string, isTry: boolean): string | null {
  const parts = partsOf(url);
  if (!parts && !isTry) throw new DataError(`${quote(url)} is no valid URL`, 'try_parse_url gives null instead');
  return parts && Object.hasOwn(parts, name) ? (parts[name] ?? null) : null;
}

export function urlEncode(text: string): string {
  const escaped = (character: string): string => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURIComponent(Buffer.from(text).toString())
    .replace(/[!'()~]/g, escaped)
    .replaceAll('%20', '+');
}

export function urlDecode(text: string): string {
  if (/%(?![\da-f]{2})/i.test(text)) {
    throw new DataError(`${quote(text)} has a % without two hexadecimal digits`, 'try_url_decode gives null instead');
  }
  const decoded = (run: string): string => Buffer.from(run.replaceAll('%', ''), 'hex').toString();
  return text.replaceAll('+', ' ').replace(/(?:%[\da-f]{2})+/gi, decoded);
}
