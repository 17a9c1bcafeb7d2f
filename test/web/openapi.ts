import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect } from 'vitest';

/** Gives a function that checks a response against a document. Here, a key that the document leaves out is a fault. */
export function conformanceTo(document) {
  const closed = JSON.parse(JSON.stringify(document), (_, value) =>
    value?.type === 'object' && value.properties ? { ...value, additionalProperties: false } : value,
  );
  const formats = { 'date-time': /^\d{4}-\d\d-\d\dT[\d:.]+Z$/ };
  const ajv = new Ajv2020({ strict: false, inlineRefs: false, formats }).addSchema(closed, 'api');

  return (route, { status, headers, body }) => {
    const [method, declared] = route.split(' ');
    const keys = ['paths', declared.replace(/:(\w+)/g, '{$1}'), method.toLowerCase(), 'responses', String(status)];
    const response = keys.reduce((inner, key) => inner?.[key], document);
    expect(response, `${route} describes ${status}`).toBeDefined();
    if (!response.content) return expect(body).toBe('');

    const given = headers.get('content-type').replace(/;.*/, '');
    const type = [given, given.replace(/\/.*/, '/*'), '*/*'].find((each) => each in response.content);
    expect(type, `${route} describes its media type`).toBeDefined();

    const pointer = [...keys, 'content', type, 'schema'].map((key) => encodeURIComponent(key.replaceAll('/', '~1')));
    const validate = ajv.getSchema(`api#/${pointer.join('/')}`);
    expect(validate(body) || validate.errors, `${route} gives ${JSON.stringify(body).slice(0, 2000)}`).toBe(true);
  };
}
