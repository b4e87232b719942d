import type { MetadataEntry, Party } from '../../../core/src/internal.js';
import type { WebauthnOptions } from '../config/options.js';
import { withDeadline } from '../store/deadline.js';

/** The AAGUIDs that the main passkey providers report. */
const PROVIDERS = new Map([
  ['fbfc3007-154e-4ecc-8c0b-6e020557d7bd', 'Apple Passwords'],
  ['dd4ec289-e01d-41c9-bb89-70fa845d4bf2', 'iCloud Keychain (Managed)'],
  ['ea9b8d66-4d01-1d21-3ce4-b6b48cb575d4', 'Google Password Manager'],
  ['adce0002-35bc-c60a-648b-0b25f1f05503', 'Chrome on Mac'],
  ['771b48fd-d3d4-4f74-9232-fc157ab0507a', 'Edge on Mac'],
  ['08987058-cadc-4b81-b6e1-30de50dcbe96', 'Windows Hello'],
  ['9ddd1817-af5a-4672-a2b9-3e3dd95000a9', 'Windows Hello'],
  ['6028b017-b1d4-4c02-b4b3-afcdafc96bb2', 'Windows Hello'],
  ['d3452668-01fd-4c12-926c-83a4204853aa', 'Microsoft Password Manager'],
  ['53414d53-554e-4700-0000-000000000000', 'Samsung Pass'],
  ['bada5566-a7aa-401f-bd96-45619a55120d', '1Password'],
  ['d548826e-79b4-db40-a3d8-11116f7e8349', 'Bitwarden'],
  ['531126d6-e717-415c-9320-3d9aa6981239', 'Dashlane'],
  ['f3809540-7f14-49c1-a8b3-8f813b225541', 'Enpass'],
  ['0ea242b4-43c4-4a1b-8b17-dd6d0b6baec6', 'Keeper'],
  ['fdb141b2-5d84-443e-8a35-4698c205a502', 'KeePassXC'],
  ['b78a0a55-6ef8-d246-a042-ba0f6d55050c', 'LastPass'],
  ['b84e4048-15dc-4dd0-8640-f4f60813c8af', 'NordPass'],
  ['50726f74-6f6e-5061-7373-50726f746f6e', 'Proton Pass'],
]);

/** How many milliseconds a list waits for metadata that can add only an icon. */
const ICON_PATIENCE = 100;

/** What the app says of providers, by AAGUID. */
export type OwnProviders = Pick<WebauthnOptions, 'providerNames' | 'providerIcons'>;

function ownFor(aaguid: string, own: Record<string, string> = {}): string | undefined {
  return Object.entries(own).find(([key]) => aaguidIn(key) === aaguid.replaceAll('-', ''))?.[1];
}

/** A name and an icon to show. An AAGUID is only a claim, so nothing is decided by it. */
export async function providerOf(
  { providerNames, providerIcons }: OwnProviders,
  { attestation }: Party,
  aaguid: string,
): Promise<{ provider: string | null; icon?: string }> {
  const name = ownFor(aaguid, providerNames) ?? PROVIDERS.get(aaguid);
  // A list without names is better than none while metadata is unavailable.
  const finding = async (): Promise<MetadataEntry | null | undefined> =>
    attestation.metadata?.findByAaguid(aaguid);
  const entry = await (name ? withDeadline('An icon', ICON_PATIENCE, finding) : finding()).catch(
    () => null,
  );
  // Any other address would tell its host who looks at the list.
  const listed = entry?.icon?.startsWith('data:image/') ? entry.icon : undefined;
  const icon = ownFor(aaguid, providerIcons) ?? listed;
  return { provider: name ?? entry?.metadataStatement?.description ?? null, ...(icon && { icon }) };
}

/** The 32 hex digits of an AAGUID, however it is written. */
export function aaguidIn(text: string): string | null {
  const digits = text.toLowerCase().replace(/^\s*(urn:uuid:|0x)|[\s{}:-]/g, '');
  return /^[\da-f]{32}$/.test(digits) ? digits : null;
}
