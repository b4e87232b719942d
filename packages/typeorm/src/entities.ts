import { EntitySchema, type EntitySchemaColumnOptions } from 'typeorm';

// Only hex hashes and numbers are indexed, because MySQL compares text without case. Free text
// lives in `json` columns: the one type that all three databases know and that holds over 64 KiB.

const key: EntitySchemaColumnOptions = { type: 'varchar', length: 32, primary: true };
const hash: EntitySchemaColumnOptions = { type: 'varchar', length: 32 };
const rpId: EntitySchemaColumnOptions = { type: 'varchar', length: 255 };
const bigint: EntitySchemaColumnOptions = { type: 'bigint' };
const flag: EntitySchemaColumnOptions = { type: Boolean, nullable: true };
const json: EntitySchemaColumnOptions = { type: 'json' };

function entity(
  name: string,
  columns: Record<string, EntitySchemaColumnOptions>,
  indexed: Record<string, { unique: boolean }> = {},
): EntitySchema {
  return new EntitySchema<Record<string, unknown>>({
    name,
    // Spelling out every name keeps the app's naming strategy from changing it.
    tableName: name,
    columns: Object.fromEntries(
      Object.entries(columns).map(([column, options]) => [column, { ...options, name: column }]),
    ),
    indices: Object.entries(indexed).map(([column, { unique }]) => ({
      name: `${name}_${column}`,
      columns: [column],
      unique,
    })),
  });
}

export const ENTITIES = {
  credentials: entity(
    'webauthn_credentials',
    {
      credential_key: key,
      user_hash: hash,
      rp_id: rpId,
      handle_hash: hash,
      sign_count: bigint,
      backup_eligible: flag,
      backup_state: flag,
      uv_initialized: flag,
      disabled: { type: Boolean },
      created_at: bigint,
      last_used_at: { ...bigint, nullable: true },
      record: json,
      label: { ...json, nullable: true },
      evidence: { ...json, nullable: true, select: false },
    },
    { user_hash: { unique: false }, handle_hash: { unique: false } },
  ),
  users: entity(
    'webauthn_users',
    {
      owner_hash: key,
      user_hash: hash,
      rp_id: rpId,
      handle_hash: hash,
      revision: bigint,
      record: json,
    },
    { user_hash: { unique: false }, handle_hash: { unique: true } },
  ),
  ceremonies: entity(
    'webauthn_ceremonies',
    { ceremony_key: key, expires_at: bigint, record: json },
    { expires_at: { unique: false } },
  ),
  links: entity(
    'webauthn_links',
    { link_key: key, user_hash: hash, rp_id: rpId, expires_at: bigint, record: json },
    { user_hash: { unique: false }, expires_at: { unique: false } },
  ),
  settings: entity('webauthn_settings', { setting_key: key, record: json }),
};

/** The store's tables. Spread them into the `entities` of the DataSource. */
export const webauthnEntities: EntitySchema[] = Object.values(ENTITIES);
