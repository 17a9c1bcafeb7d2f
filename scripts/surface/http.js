// The routes and the metrics, as a server gives them. A test keeps its OpenAPI document true to the routes.
import { block, sortedEntries, typeOf } from './layout.js';
import { withServer } from './sample.js';

export function describe(scratch) {
  return withServer(scratch, async (request) => {
    const { paths, components } = JSON.parse(await request('/api/openapi.json'));
    const metrics = (await request('/api/metrics')).match(/(?<=^# TYPE ).*/gm);

    return [
      ...sortedEntries(paths).flatMap(([path, methods]) =>
        sortedEntries(methods).map(([method, operation]) =>
          block(`${method.toUpperCase()} ${path}`, linesOf(operation)),
        ),
      ),
      ...sortedEntries(components.schemas).map(([name, schema]) => `${name} = ${typeOf(schema)}`),
      block('Metrics', metrics.sort()),
    ];
  });
}

function linesOf({ operationId, security, parameters, requestBody, responses }) {
  const contents = (lead, { content }) =>
    content ? sortedEntries(content).map(([type, { schema }]) => `${lead} ${type}: ${typeOf(schema)}`) : [lead];
  const [successes, refusals] = [true, false].map((wanted) =>
    sortedEntries(responses).filter(([status]) => status !== 'default' && Number(status) < 400 === wanted),
  );

  return [
    `id ${operationId}`,
    ...(security?.length === 0 ? ['needs no sign-in'] : []),
    ...parameters.map((each) => `${each.in} ${each.name}${each.required ? '' : '?'}: ${typeOf(each.schema)}`).sort(),
    ...(requestBody ? contents('takes', requestBody) : []),
    ...successes.flatMap(([status, response]) => contents(`gives ${status}`, response)),
    ...(refusals.length > 0 ? [`refuses with ${refusals.map(([status]) => status).join(', ')}`] : []),
  ];
}
