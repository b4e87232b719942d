import { resolve } from 'node:path';
import { types } from 'node:util';
import {
  configurationError,
  integer,
  listOf,
  orFalse,
  parseRoots,
  revocationMembers,
  rule,
  shape,
  text,
  type RevocationOptions,
} from '../../core/src/internal.js';
import { downloadBlob, type Offer, type Validators } from './blob-download.js';
import { readBlobFile } from './blob-file.js';
import type { Publisher } from './signer.js';

/** Where a signed metadata BLOB comes from, and who must have signed it. Times are in milliseconds. */
export interface MetadataBlobOptions {
  /** The BLOB's address. Give this or `file`. */
  url?: string;
  /** The path of a BLOB that something else keeps up to date. */
  file?: string;
  /** The certificates that the signer's chain may end in, as PEM, DER or PKCS #7. */
  roots: readonly (string | Uint8Array)[];
  /** The host name in the signing certificate. Default: `mds.fidoalliance.org`. */
  signer?: string;
  /** How the signer's chain is checked for revocation. Default: `{}` for a `url`, else `false`. */
  revocation?: RevocationOptions | false;
  /** Keeps the last good copy, and so its serial number, through restarts. Default: none. */
  cacheFile?: string;
  /** The longest time between refreshes. Default: a day. */
  refreshInterval?: number;
  /**
   * The longest wait after a failure. It doubles with each further one, up to an hour, and is cut
   * by up to half at random. Default: 30 seconds.
   */
  retryDelay?: number;
  /** For one download. Default: 15 seconds. */
  timeout?: number;
  /** The size of the largest BLOB that is read. Default: 64 MiB. */
  maxBytes?: number;
}

export interface BlobSettings extends Publisher {
  /** For messages. It leaves out a URL's query, which may hold a token. */
  name: string;
  isRemote: boolean;
  read(signal: AbortSignal, known?: Validators): Promise<Offer>;
  cacheFile: string | undefined;
  refreshInterval: number;
  retryDelay: number;
  maxBytes: number;
}

const KEY = 'MetadataBlob';

function isWebAddress(value: unknown): boolean {
  if (typeof value !== 'string' || !/^https?:/i.test(value) || !URL.canParse(value)) return false;
  const { username, password } = new URL(value);
  return !username && !password;
}

const root = rule(
  'give PEM, DER or PKCS #7, as text or bytes.',
  (value) => typeof value === 'string' || types.isUint8Array(value),
);

const checkOptions = shape<MetadataBlobOptions>(
  {
    url: rule('give an http or https address, with no user name or password.', isWebAddress),
    file: text,
    roots: listOf(root, { mayBeEmpty: false }),
    signer: text,
    revocation: orFalse(shape(revocationMembers)),
    cacheFile: text,
    refreshInterval: integer(1),
    retryDelay: integer(1),
    timeout: integer(1),
    maxBytes: integer(1),
  },
  ['roots'],
);

function originOf(
  options: MetadataBlobOptions,
  maxBytes: number,
): Pick<BlobSettings, 'name' | 'isRemote' | 'read'> {
  const { url, file, cacheFile, timeout = 15_000 } = options;
  if (url && !file) {
    const { origin, pathname } = new URL(url);
    const name = origin + pathname;
    return {
      name,
      isRemote: true,
      read: (signal, known) => downloadBlob(url, { timeout, maxBytes, signal }, known),
    };
  }
  if (url || !file) throw configurationError(KEY, 'give either "url" or "file".');
  if (cacheFile && resolve(cacheFile) === resolve(file)) {
    throw configurationError(`${KEY}.cacheFile`, 'give another path than that of "file".');
  }
  return {
    name: file,
    isRemote: false,
    read: async () => ({ kind: 'blob', bytes: await readBlobFile(file, maxBytes), validators: {} }),
  };
}

/** Fills in the defaults, or throws for a mistake. */
export function toBlobSettings(options: MetadataBlobOptions): BlobSettings {
  checkOptions(options, KEY);
  const maxBytes = options.maxBytes ?? 64 * 2 ** 20;
  return {
    ...originOf(options, maxBytes),
    roots: parseRoots(`${KEY}.roots`, options.roots),
    signer: options.signer ?? 'mds.fidoalliance.org',
    revocation: options.revocation ?? (options.url ? {} : false),
    cacheFile: options.cacheFile,
    refreshInterval: options.refreshInterval ?? 86_400_000,
    retryDelay: options.retryDelay ?? 30_000,
    maxBytes,
  };
}
