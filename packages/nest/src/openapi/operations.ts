import { ceremonyOf, type Endpoint, type Route } from '../../../server/src/internal.js';
import * as schemas from './schemas.js';
import { object, text, type Schema } from './schemas.js';

/** What a route takes, and what it answers when all goes well. */
export interface Operation {
  summary: string;
  input?: Schema;
  status: 200 | 201;
  reply: Schema;
}

const CEREMONIES: Partial<Record<Endpoint['kind'], string>> = {
  login: 'a passkey login',
  signUp: 'a sign-up',
  secondFactor: 'the second factor',
  creation: 'adding a passkey',
  request: 'verifying a passkey',
};

function optionsInput({ kind, userEntityGuesser }: Endpoint): Schema {
  const { creationWishes, requestWishes, linkToken } = schemas;
  if (kind === 'signUp')
    return object({ username: text }, { displayName: text, ...creationWishes });
  if (kind === 'creation') {
    return object({}, { ...creationWishes, mediation: text, replaces: text, ...linkToken });
  }
  const takesName = kind !== 'secondFactor' && !userEntityGuesser;
  return object({}, { ...(takesName && { username: text }), ...requestWishes });
}

export function operationOf({ endpoint, action }: Route): Operation {
  const { kind } = endpoint;
  const registers = ceremonyOf(endpoint) === 'registration';
  const plain = { status: 200, reply: schemas.resultReply } as const;
  switch (action) {
    case 'options':
      return {
        summary: `Start ${CEREMONIES[kind]}`,
        input: optionsInput(endpoint),
        status: 200,
        reply: registers ? schemas.creationOptionsReply : schemas.requestOptionsReply,
      };
    case 'result':
      return {
        summary: `Finish ${CEREMONIES[kind]}`,
        input: registers
          ? schemas.registrationBody(kind === 'creation' ? schemas.linkToken : {})
          : schemas.assertionBody,
        status: 201,
        reply: schemas.resultReply,
      };
    case 'logout':
      return { ...plain, summary: 'Log out' };
    case 'list':
      return { summary: "List a user's passkeys", status: 200, reply: schemas.listReply };
    case 'update':
      return {
        ...plain,
        summary: 'Rename, disable or enable a passkey',
        input: schemas.changeBody,
      };
    case 'remove':
      return { ...plain, summary: 'Remove a passkey' };
    case 'issue':
      return { summary: 'Issue an enrolment link', status: 201, reply: schemas.linkReply };
    case 'revoke':
      return { summary: 'Revoke an enrolment link', status: 200, reply: schemas.revokedReply };
    case 'revokeAll':
      return {
        summary: "Revoke a user's enrolment links",
        status: 200,
        reply: schemas.revokedReply,
      };
  }
}
