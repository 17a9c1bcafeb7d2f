import { STATUS_CODES } from 'node:http';
import type { Access } from '../../access/access.ts';
import { cookieName } from '../sign-in/cookies.ts';
import type { Site } from '../site.ts';
import { HISTORY_OPERATIONS } from './history-operations.ts';
import { json, type Operation, type Operations } from './operation.ts';
import { OUTPUT_SCHEMAS } from './output-schemas.ts';
import { browserOperations, moduleOperations } from './own-operations.ts';
import { PROMPT_SCHEMAS } from './prompt-schemas.ts';
import { RUN_OPERATIONS } from './run-operations.ts';
import { RUN_SCHEMAS } from './run-schemas.ts';
import { ref, type Schema, text } from './schema.ts';
import { OIDC_OPERATIONS, SIGN_IN_OPERATIONS } from './sign-in-operations.ts';
import { SITE_OPERATIONS } from './site-operations.ts';
import { SITE_SCHEMAS } from './site-schemas.ts';

const PARAMETER = /:(\w+)(?:\{[^/]*\})?\??/g;
const SIGNED_IN = { 401: 'Nobody is signed in.', 403: 'This user may not do that.' };

/** The OpenAPI 3.1 document of a server at `url`, as one user may see it. */
export async function openApiDocument(site: Site, access: Access, url: string): Promise<object> {
  const { home } = site.runtime;
  const byTag = {
    runs: RUN_OPERATIONS,
    history: HISTORY_OPERATIONS,
    server: SITE_OPERATIONS,
    'sign-in': { ...SIGN_IN_OPERATIONS, ...(site.authenticator.provider ? OIDC_OPERATIONS : {}) },
    modules: await moduleOperations(site, access),
    browser: browserOperations(),
  };

  return {
    openapi: '3.1.0',
    info: { title: home.name, version: home.version || '0.0.0' },
    servers: [{ url }],
    tags: Object.keys(byTag).map((name) => ({ name })),
    security: [{ bearer: [] }, { session: [] }],
    paths: pathsOf(byTag),
    components: {
      schemas: { ...RUN_SCHEMAS, ...PROMPT_SCHEMAS, ...OUTPUT_SCHEMAS, ...SITE_SCHEMAS },
      securitySchemes: {
        bearer: { type: 'http', scheme: 'bearer' },
        session: { type: 'apiKey', in: 'cookie', name: cookieName(site, 'session') },
      },
    },
  };
}

function pathsOf(byTag: Record<string, Operations>): object {
  const paths: Record<string, object> = {};

  for (const [tag, operations] of Object.entries(byTag)) {
    for (const [route, operation] of Object.entries(operations)) {
      const [method = '', declared = ''] = route.split(' ');
      const path = declared.replace(PARAMETER, '{$1}');
      paths[path] = { ...paths[path], [method.toLowerCase()]: { tags: [tag], ...spellOut(operation, declared) } };
    }
  }

  return paths;
}

function spellOut(operation: Operation, path: string): object {
  const { id, summary, isPublic, query, headers, body, status = 200, gives } = operation;
  const inPath = Object.fromEntries(Array.from(path.matchAll(PARAMETER), ([, name]) => [`${name}!`, text]));
  const others = Object.entries({
    ...(body || query ? { 400: 'The request is malformed.' } : {}),
    ...(body ? { 413: 'The body is too large.' } : {}),
    ...(isPublic ? {} : SIGNED_IN),
    ...operation.others,
    default: 'Any other refusal or failure.',
  });

  return {
    operationId: id.replace(/\W+(\w?)/g, (_, letter: string) => letter.toUpperCase()),
    summary,
    ...(isPublic ? { security: [] } : {}),
    parameters: [...parametersOf('path', inPath), ...parametersOf('query', query), ...parametersOf('header', headers)],
    requestBody: body && { required: true, content: contentOf(body) },
    responses: Object.fromEntries([
      [status, { description: STATUS_CODES[status], content: gives && contentOf(gives) }],
      ...others.map(([code, description]) => [
        code,
        { description, content: Number(code) < 400 ? undefined : contentOf(json(ref('Error'))) },
      ]),
    ]),
  };
}

function parametersOf(place: string, schemas: Record<string, Schema> = {}): object[] {
  return Object.entries(schemas).map(([name, { description, ...schema }]) => ({
    name: name.replace('!', ''),
    in: place,
    required: name.endsWith('!'),
    description,
    schema,
  }));
}

function contentOf(schemas: Record<string, Schema>): object {
  return Object.fromEntries(Object.entries(schemas).map(([type, schema]) => [type, { schema }]));
}
