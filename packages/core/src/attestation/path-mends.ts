import { quote } from '../errors.js';
import type { PathSearch } from './chain.js';
import type { PathFault } from './x509/path.js';

/** A path that ends below a CA is not held to these faults of that CA. */
const OF_A_CA: readonly PathFault[] = [
  'malformed certificate',
  'other purpose',
  'passes for self-signed',
  'unsupported constraint',
  'weak signature',
];

/** What the app can do to have a path trusted, if anything. It is for the log. */
export function mendOf({ fault, link }: PathSearch): string | undefined {
  if (fault === 'unknown critical extension')
    return 'In a format of your own, return understoodExtensions. For a root, list the CA below it.';
  if (!fault || !link || !OF_A_CA.includes(fault)) return undefined;
  // A signature is the work of the certificate's issuer.
  const index = fault === 'weak signature' ? link.index + 1 : link.index;
  if (index === 0) return undefined;
  const name = quote(link.path[index]?.subject ?? '');
  return `If you trust the CA ${name}, list the certificate that it issued in roots.`;
}
