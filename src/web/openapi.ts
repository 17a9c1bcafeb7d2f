// Writes the OpenAPI 3.1 document from the route descriptions.
import { STATUS_CODES } from 'node:http';
import type { Access } from '../access/access.ts';
import { mapValues } from '../base/objects.ts';
import { type Params, ref, type Schema, STRING } from './params.ts';
import { type Route, splitEndpoint } from './route.ts';
import { cookieName } from './sign-in/cookies.ts';
import type { Site } from './site.ts';

/** The schemas of `NamedSchemas` and `JsonResponses`. The build puts them in, from scripts/build/api-schemas.js. */
declare const API_SCHEMAS: Record<'named' | 'responses', Record<string, Schema>>;

const { named, responses } = API_SCHEMAS;
const PATH_PARAMETER = /:(\w+)(?:\{[^/]*\})?\??/g;

/** The document of a server at `url`. Of the modules' routes, it lists only those that the user may open. */
export async function openApiDocument(
  site: Site,
  routesByTag: Record<string, Route[]>,
  access: Access,
  url: string,
): Promise<object> {
  const { home } = site.runtime;
  const paths: Record<string, object> = {};

  for (const [tag, routes] of Object.entries(routesByTag)) {
    for (const route of routes) {
      if (route.id === null || route.enabled === false) continue;
      if (tag === 'modules' && !(await mayOpen(access, route))) continue;

      const [method, declared] = splitEndpoint(route.endpoint);
      const path = declared.replace(PATH_PARAMETER, '{$1}');
      paths[path] = { ...paths[path], [method.toLowerCase()]: { tags: [tag], ...operationOf(route, route.id) } };
    }
  }

  return {
    openapi: '3.1.0',
    info: { title: home.name, version: home.version || '0.0.0' },
    servers: [{ url }],
    tags: Object.keys(routesByTag).map((name) => ({ name })),
    security: [{ bearer: [] }, { session: [] }],
    paths,
    components: {
      schemas: named,
      securitySchemes: {
        bearer: { type: 'http', scheme: 'bearer' },
        session: { type: 'apiKey', in: 'cookie', name: cookieName(site, 'session') },
      },
    },
  };
}

async function mayOpen(access: Access, { endpoint, access: rule }: Route): Promise<boolean> {
  return typeof rule !== 'object' || !('roles' in rule) || access.mayOpen(endpoint, rule.roles);
}

function operationOf(route: Route, id: string): object {
  const { summary, endpoint, status = 200, consumes, body, bodyVariants } = route;
  const inPath = Array.from(endpoint.matchAll(PATH_PARAMETER), ([, name]) => name);
  const taken = body ? jsonContent(bodySchema(body, bodyVariants)) : consumes && { [consumes]: { schema: {} } };
  const given = {
    ...(responses[id] && jsonContent(responses[id])),
    ...mapValues(route.produces ?? {}, (schema) => ({ schema })),
  };

  return {
    operationId: id.replace(/\W+(\w?)/g, (_, letter: string) => letter.toUpperCase()),
    summary,
    security: route.access === 'public' ? [] : undefined,
    parameters: [
      ...inPath.map((name) => ({ name, in: 'path', required: true, schema: STRING })),
      ...parametersOf('query', route.query),
      ...parametersOf('header', route.headers),
    ],
    requestBody: taken && { required: !route.isBodyOptional, content: taken },
    responses: {
      [status]: { description: STATUS_CODES[status], content: Object.keys(given).length > 0 ? given : undefined },
      ...mapValues(route.otherStatuses ?? {}, (description) => ({ description, content: given })),
      ...mapValues(route.emptyStatuses ?? {}, (description) => ({ description })),
      ...mapValues(errorsOf(route), (description) => ({ description, content: jsonContent(ref('Error')) })),
    },
  };
}

function errorsOf({ access: rule, query = {}, body, consumes, errors }: Route): Record<string, string> {
  const hasBody = Boolean(body || consumes);
  const isAboutRun = typeof rule === 'object' && !('roles' in rule);

  return {
    ...((hasBody || Object.keys(query).length > 0) && { 400: 'The request is malformed.' }),
    ...(rule !== 'public' && { 401: 'Nobody is signed in.', 403: 'This user may not do that.' }),
    ...(isAboutRun && { 404: 'There is no such run, or this user may not read it.' }),
    ...(hasBody && { 413: 'The body is too large.' }),
    ...errors,
    default: 'Any other refusal or failure.',
  };
}

function parametersOf(location: string, params: Params = {}): object[] {
  return Object.entries(params).map(([name, param]) => {
    const { description, ...schema } = param.schema;

    return { name, in: location, required: param.required ?? false, description, schema };
  });
}

function bodySchema(params: Params, variants: string[][] | undefined): Schema {
  const objectOf = (keys: string[], required: string[]): Schema => ({
    type: 'object',
    properties: Object.fromEntries(keys.map((key) => [key, params[key]?.schema])),
    required,
  });
  if (variants) return { oneOf: variants.map((keys) => objectOf(keys, keys)) };

  const keys = Object.keys(params);
  const required = keys.filter((key) => params[key]?.required);
  return objectOf(keys, required);
}

function jsonContent(schema: Schema): object {
  return { 'application/json': { schema } };
}
