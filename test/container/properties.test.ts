import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Application, defineCommand, inject, injectAsync, provide, token } from '../../src/index.ts';

const SIZE = 7;
const index = fc.nat(SIZE - 1);
const node = fc.record({ needs: fc.uniqueArray(index, { maxLength: 2 }), isAsync: fc.boolean(), isPerRun: fc.nat(4) });

/** Whether a service leads to a cycle. */
function isCyclic(nodes, at, path = []) {
  return path.includes(at) || nodes[at].needs.some((next) => isCyclic(nodes, next, [...path, at]));
}

test('in any graph, a run gets its service or a cycle error, and each service is disposed of once, before its needs', async () => {
  const property = fc.asyncProperty(
    fc.array(node, { minLength: SIZE, maxLength: SIZE }),
    fc.array(index, { minLength: 1, maxLength: 4 }),
    async (nodes, wanted) => {
      const keys = nodes.map((_, at) => token(`service ${at}`));
      const alive = new Set();
      const built = [];
      const misordered = [];

      const providers = nodes.map(({ needs, isAsync, isPerRun }, at) => {
        function make() {
          const service = { at, needs: needs.map((each) => inject(keys[each])) };
          built.push(service);
          alive.add(service);
          return service;
        }

        return provide(keys[at], {
          useFactory: isAsync ? async () => make() : make,
          lifetime: isPerRun === 0 ? 'run' : undefined,
          dispose(service) {
            if (!alive.delete(service) || !service.needs.every((each) => alive.has(each))) misordered.push(service);
          },
        });
      });
      const get = defineCommand({ signature: 'get {at}', handle: (io) => injectAsync(keys[io.argument('at')]) });
      const app = new Application({ commands: [get], providers });

      const results = await Promise.all(wanted.map((at) => app.execute(['get', at])));
      await app.close();

      for (const [run, { result, errorOutput }] of results.entries()) {
        if (isCyclic(nodes, wanted[run])) expect(errorOutput).toContain('need each other');
        else expect(result.needs.map(({ at }) => at)).toEqual(nodes[wanted[run]].needs);
      }

      const isShared = (at) => nodes[at].isPerRun !== 0 && nodes[at].needs.every(isShared);
      const shared = built.map(({ at }) => at).filter(isShared);
      expect(shared).toEqual([...new Set(shared)]);
      expect([...alive, ...misordered]).toEqual([]);
    },
  );

  await fc.assert(property, { seed: 5, numRuns: 300 });
});
