import type { SignInResponse } from '../responses.ts';
import { json, type Operations } from './operation.ts';
import { boolean, described, nullable, object, optional, ref, text } from './schema.ts';

export const SIGN_IN_OPERATIONS: Operations = {
  'GET /api/sign-in': {
    id: 'listSignInMethods',
    summary: 'Tells the ways to sign in',
    isPublic: true,
    gives: json(
      object<SignInResponse>({
        password: boolean,
        token: boolean,
        oidc: nullable(object({ label: nullable(text) })),
        host: boolean,
        installer: optional(boolean),
      }),
    ),
  },
  'GET /api/session': { id: 'getSession', summary: 'Tells who is signed in', gives: json(ref('Session')) },
  'POST /api/session': {
    id: 'signIn',
    summary: "Signs in, and sets the session's cookie",
    isPublic: true,
    body: json({ oneOf: [object({ name: text, password: text }), object({ token: text })] }),
    gives: json(ref('Session')),
    others: { 401: 'They are not correct.', 429: 'There were too many wrong tries.' },
  },
  'DELETE /api/session': { id: 'signOut', summary: 'Signs out', status: 204 },
  'GET /sign-in': {
    id: 'redeemLink',
    summary: 'Signs in with a one-time link',
    isPublic: true,
    query: { 'code!': text },
    status: 303,
  },
};

export const OIDC_OPERATIONS: Operations = {
  'GET /sign-in/oidc': {
    id: 'beginOidc',
    summary: 'Leads to the identity provider',
    isPublic: true,
    query: { next: described(text, 'The page to return to.') },
    status: 303,
  },
  'GET /sign-in/callback': {
    id: 'finishOidc',
    summary: "Takes the identity provider's reply",
    isPublic: true,
    query: { code: text, state: text },
    status: 303,
  },
};
