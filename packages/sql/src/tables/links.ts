import type { Owner, StoredLink } from '../../../server/src/internal.js';
import { OWNED, fromJson, hashOf, ownerValues, toJson } from '../columns.js';
import type { BigintColumn, JsonColumn } from '../columns.js';
import type { Session } from '../session.js';

interface Row {
  link_key: string;
  rp_id: string;
  expires_at: BigintColumn;
  record: JsonColumn<Omit<StoredLink, 'key' | 'rpId' | 'expiresAt'>>;
}

export function insert(session: Session, link: StoredLink): Promise<void> {
  const { key, rpId, expiresAt, ...record } = link;
  return session.insert(session.tables.links, {
    link_key: key,
    user_hash: hashOf(link.userId),
    rp_id: rpId,
    expires_at: Math.floor(expiresAt),
    record: toJson(record),
  });
}

async function select(session: Session, where: string, values: string[]): Promise<StoredLink[]> {
  const rows = await session.rows<Row>(
    `SELECT link_key, rp_id, expires_at, record FROM ${session.tables.links} WHERE ${where}`,
    values,
  );
  return rows.map((row) => ({
    ...fromJson(row.record),
    key: row.link_key,
    rpId: row.rp_id,
    expiresAt: Number(row.expires_at),
  }));
}

export async function find(session: Session, key: string): Promise<StoredLink | null> {
  return (await select(session, 'link_key = ?', [key]))[0] ?? null;
}

export function list(session: Session, rpId?: string, userId?: string): Promise<StoredLink[]> {
  if (rpId === undefined) return select(session, '1 = 1', []);
  return userId === undefined
    ? select(session, 'rp_id = ?', [rpId])
    : select(session, OWNED, ownerValues({ rpId, userId }));
}

/** Whether the owner has this link, unexpired. If so, nobody else can remove it until the commit. */
export async function reserve(session: Session, owner: Owner, key: string): Promise<boolean> {
  const lock = session.dialect.family === 'sqlite' ? '' : ' FOR UPDATE';
  const row = await session.first(
    `SELECT link_key FROM ${session.tables.links} WHERE link_key = ? AND ${OWNED} AND expires_at > ?${lock}`,
    [key, ...ownerValues(owner), Date.now()],
  );
  return row !== undefined;
}

export function remove(session: Session, owner: Owner, key?: string): Promise<number> {
  const all = `DELETE FROM ${session.tables.links} WHERE ${OWNED}`;
  return key === undefined
    ? session.change(all, ownerValues(owner))
    : session.change(`${all} AND link_key = ?`, [...ownerValues(owner), key]);
}
