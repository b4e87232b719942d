// Android adds authorizations with each release, and a schema refuses those that it does not know.
// So the key description is walked here, and only what section 8.4 needs is read.

/** What Android's keystore says of a key, from both of its authorization lists. */
export interface KeyDescription {
  challenge: Buffer;
  allApplications: boolean;
  origins: number[];
  /** `null` if neither list names any. */
  purposes: number[] | null;
}

interface Element {
  /** The identifier octets, in hex. */
  tag: string;
  content: Buffer;
}

const TAG = {
  integer: '02',
  octetString: '04',
  sequence: '30',
  set: '31',
  purpose: 'a1', // [1]
  allApplications: 'bf8458', // [600]
  origin: 'bf853e', // [702]
};
const LONG_TAG = 0x1f;
const MORE = 0x80;

function malformed(): Error {
  return new Error('The key description is malformed.');
}

function split(bytes: Buffer): Element[] {
  let offset = 0;
  const take = (length: number): Buffer => {
    if (offset + length > bytes.length) throw malformed();
    return bytes.subarray(offset, (offset += length));
  };
  const elements: Element[] = [];
  while (offset < bytes.length) {
    const start = offset;
    let more = (take(1).readUInt8() & LONG_TAG) === LONG_TAG;
    while (more) more = take(1).readUInt8() >= MORE;
    const tag = bytes.toString('hex', start, offset);
    const first = take(1).readUInt8();
    const length = first < MORE ? first : take(first - MORE).readUIntBE(0, first - MORE);
    elements.push({ tag, content: take(length) });
  }
  return elements;
}

function open(element: Element | undefined, tag: string): Buffer {
  if (element?.tag !== tag) throw malformed();
  return element.content;
}

function toInteger(element: Element | undefined): number {
  const content = open(element, TAG.integer);
  return content.readIntBE(0, content.length);
}

export function readKeyDescription(der: Buffer): KeyDescription {
  const [, , , , challenge, , software, hardware] = split(open(split(der)[0], TAG.sequence));
  const authorizations = [software, hardware].flatMap((list) => split(open(list, TAG.sequence)));
  const find = (wanted: string): (Element | undefined)[] =>
    authorizations.filter(({ tag }) => tag === wanted).map(({ content }) => split(content)[0]);
  const sets = find(TAG.purpose).map((set) => split(open(set, TAG.set)));
  return {
    challenge: open(challenge, TAG.octetString),
    allApplications: find(TAG.allApplications).length > 0,
    origins: find(TAG.origin).map(toInteger),
    purposes: sets.length > 0 ? sets.flat().map(toInteger) : null,
  };
}
