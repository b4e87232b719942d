import { WebauthnError } from '../errors.js';
import { columnsOf, toObject, type Columns } from './columns.js';
import { checkSwitchedOn } from './switched-off.js';

/** The columns by which each other server's row is known. */
const MARKS = [
  ['fromSymfonyRow or fromSymfonyRecord', 'publicKeyCredentialId'],
  ['fromSpringSecurity', 'userEntityUserId'],
  ['fromKeycloak', 'credentialData'],
  ['fromLaragear', 'authenticatableType', 'publicKey'],
  ['fromSpatie', 'authenticatableId', 'data'],
  ['fromDjangoAllauth', 'type', 'data'],
  ['fromDjangoAllauth', 'model', 'fields'],
  ['fromU2f', 'keyHandle'],
  ['fromSimpleWebAuthn', 'credentialID'],
  ['fromSimpleWebAuthn', 'webauthnUserID'],
] as const;

/** Runs a converter. If it refuses a row that looks like another's, the refusal names that one. */
export function converting<T>(name: string, row: unknown, convert: (column: Columns) => T): T {
  const object = toObject(row);
  checkSwitchedOn(object);
  const column = columnsOf(object);
  try {
    return convert(column);
  } catch (error) {
    const [fitting] =
      MARKS.find(([, ...marks]) => marks.every((mark) => column(mark).value !== undefined)) ?? [];
    if (!(error instanceof WebauthnError) || !fitting || fitting.includes(name)) throw error;
    const message = `${error.message} The row looks like one for ${fitting}.`;
    throw new WebauthnError('record_invalid', message, { cause: error });
  }
}
