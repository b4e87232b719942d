import {
  WebauthnError,
  configurationError,
  isWithin,
  quote,
  toParty,
  type MetadataRepository,
  type RelyingPartyOptions,
} from '../../../core/src/internal.js';
import type { TenantOptions, TenantsOptions } from '../config/options.js';
import type { Slots } from '../config/slots.js';
import { viewOf, type HttpRequest } from '../contracts/exchange.js';
import { hostnameOf } from '../contracts/headers.js';
import type { Tenant, TenantList, TenantResolver } from '../contracts/tenant.js';
import { appOriginsOf, documentsOf } from './well-known.js';

/** What the module's options give every tenant. */
export interface SharedOptions extends Pick<
  RelyingPartyOptions,
  'limits' | 'extensionOutputCheckers'
> {
  metadata?: MetadataRepository;
}

function toTenant(
  key: string,
  options: TenantOptions,
  { metadata, ...shared }: SharedOptions,
): Tenant {
  try {
    const origins = [...options.origins, ...appOriginsOf(options)];
    const party = toParty({
      ...options,
      ...shared,
      origins,
      attestation: { ...options.attestation, metadata },
    });
    const home =
      [...party.origins.origins].find((one) => one.startsWith('http')) ?? `https://${party.id}`;
    const { originPinning } = options;
    return { ...party, home, originPinning, documents: documentsOf(options, home) };
  } catch (error) {
    if (!(error instanceof WebauthnError)) throw error;
    // The core names its options from its own root.
    throw new WebauthnError(error.code, error.message.replace('option "', `option "${key}.`));
  }
}

/** The host only chooses among configured tenants: the one with that origin, else the closest RP ID. */
function byHostname(tenants: readonly Tenant[]): TenantResolver {
  const closestFirst = tenants.map(({ id }) => id).sort((a, b) => b.length - a.length);
  const hosts = new Map<string, string>();
  for (const { id, origins } of tenants) {
    for (const origin of origins.origins) hosts.set(new URL(origin).hostname, id);
  }
  for (const id of closestFirst) hosts.set(id, id);
  hosts.delete('');
  return {
    resolveTenant({ hostname = '' }) {
      const host = hostname.toLowerCase().replace(/:\d+$/, '').replace(/\.$/, '');
      return hosts.get(host) ?? closestFirst.find((id) => isWithin(host, id)) ?? null;
    },
  };
}

/** The relying parties that this app serves. */
export class Tenants implements TenantList {
  readonly all: readonly Tenant[];
  readonly #byId = new Map<string, Tenant>();
  readonly #resolver: TenantResolver | undefined;

  constructor(options: TenantOptions | TenantsOptions, shared: SharedOptions, slots: Slots) {
    if ('tenants' in options) {
      this.all = options.tenants.map((one, index) =>
        toTenant(`relyingParty.tenants[${index}]`, one, shared),
      );
      this.#resolver = slots.get(options.resolver) ?? byHostname(this.all);
    } else {
      this.all = [toTenant('relyingParty', options, shared)];
    }
    for (const tenant of this.all) {
      if (this.#byId.has(tenant.id)) {
        throw configurationError(
          'relyingParty.tenants',
          `"${tenant.id}" stands twice. Merge the two.`,
        );
      }
      this.#byId.set(tenant.id, tenant);
    }
  }

  async of(request: HttpRequest): Promise<Tenant> {
    if (!this.#resolver) return this.byId();
    // Passport also asks about a WebSocket's handshake, to which no framework has given a host name.
    const named =
      'hostname' in request ? request : viewOf(request, { hostname: hostnameOf(request) });
    const tenant = this.#byId.get((await this.#resolver.resolveTenant(named)) ?? '');
    if (tenant) return tenant;
    throw new WebauthnError('tenant_unknown', `No tenant serves ${quote(named.hostname ?? '')}.`);
  }

  byId(rpId?: string): Tenant {
    const only = this.all.length === 1 ? this.all[0] : undefined;
    const tenant = rpId === undefined ? only : this.#byId.get(rpId);
    if (tenant) return tenant;
    const mend =
      rpId === undefined
        ? "there are several tenants, so name one. A guesser can use its context's users."
        : `${quote(rpId)} is not configured.`;
    throw configurationError('rpId', mend);
  }
}
