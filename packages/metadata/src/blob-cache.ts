import { rm, stat, utimes } from 'node:fs/promises';
import { isObject } from '../../core/src/internal.js';
import { LONGEST_WAIT, toValidators, type Validators } from './blob-download.js';
import { readBlobFile, writeBlobFile } from './blob-file.js';
import type { BlobSettings } from './blob-options.js';
import { digestOf, openBlob, type Edition } from './open-blob.js';
import { reasonOf } from './reason.js';
import { isRevoked, unfitSigner } from './signer.js';

const MAX_NOTES_BYTES = 8192;
/** A file server's clock may run a little ahead of this machine's. */
const CLOCK_SKEW = 60_000;

/** What the server last said. It is not signed, so it decides only when and how to ask. */
export interface Notes {
  /** Of the copy that the validators stand for. */
  digest?: string;
  validators: Validators;
  retryAt: number;
}

/** The last good BLOB as it was served, with notes in a file beside it. No failure is thrown. */
export class BlobCache {
  readonly #path: string;
  readonly #notesPath: string;
  readonly #settings: BlobSettings;
  readonly #warn: (message: string) => void;

  constructor(path: string, settings: BlobSettings, warn: (message: string) => void) {
    this.#path = path;
    this.#notesPath = `${path}.http`;
    this.#settings = settings;
    this.#warn = warn;
  }

  /** The saved copy, verified anew unless it is the one that is `held`. */
  async read(held: Edition | undefined): Promise<Edition | undefined> {
    try {
      const bytes = await readBlobFile(this.#path, this.#settings.maxBytes);
      if (held?.digest === digestOf(bytes)) return held;
      const saved = openBlob(bytes, this.#settings, { isSaved: true });
      if (await isRevoked(saved.path, this.#settings))
        throw unfitSigner('Its signer is revoked.', this.#settings.signer);
      return saved;
    } catch (error) {
      const isMissing = isObject(error) && error.code === 'ENOENT';
      if (!isMissing) this.#warn(`The metadata in ${this.#path} is ignored: ${reasonOf(error)}`);
      return undefined;
    }
  }

  holds(digest: string): Promise<boolean> {
    return readBlobFile(this.#path, this.#settings.maxBytes).then(
      (bytes) => digestOf(bytes) === digest,
      () => false,
    );
  }

  write(bytes: Uint8Array): Promise<void> {
    return this.#saving(this.#path, writeBlobFile(this.#path, bytes));
  }

  /** When the saved copy was last known to be current: its file's time, if that is believable. */
  async checkedAt(): Promise<number> {
    const time = (await stat(this.#path).catch(() => undefined))?.mtimeMs ?? 0;
    return time > Date.now() + CLOCK_SKEW ? 0 : Math.min(time, Date.now());
  }

  markChecked(): Promise<void> {
    // If this fails, the next process asks a little sooner.
    return utimes(this.#path, new Date(), new Date()).catch(() => undefined);
  }

  async readNotes(): Promise<Notes> {
    const notes = await readBlobFile(this.#notesPath, MAX_NOTES_BYTES)
      .then((bytes): unknown => JSON.parse(bytes.toString()))
      .catch(() => undefined);
    const isOurs = isObject(notes) && notes.source === this.#settings.name;
    const { digest, etag, lastModified, retryAt } = isOurs ? notes : {};
    return {
      digest: typeof digest === 'string' ? digest : undefined,
      validators: toValidators(etag, lastModified),
      retryAt: typeof retryAt === 'number' && retryAt <= Date.now() + LONGEST_WAIT ? retryAt : 0,
    };
  }

  writeNotes({ digest, validators, retryAt }: Notes): Promise<void> {
    const path = this.#notesPath;
    if (!validators.etag && !validators.lastModified && !retryAt) {
      return rm(path, { force: true }).catch(() => undefined);
    }
    const notes = { source: this.#settings.name, digest, ...validators, retryAt };
    return this.#saving(path, writeBlobFile(path, Buffer.from(JSON.stringify(notes))));
  }

  #saving(path: string, writing: Promise<void>): Promise<void> {
    return writing.catch((error: unknown) => {
      this.#warn(`The metadata was not saved to ${path}: ${reasonOf(error)}`);
    });
  }
}
