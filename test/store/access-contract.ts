// What every store must do for signing in.
import { expect, test } from 'vitest';

const [EARLY, LATE] = ['2099-01-01T00:00:00.000Z', '2100-01-01T00:00:00.000Z'];
const account = (id, name) => ({ id, name, roles: ['ops'], passwordHash: 'first', createdAt: 'then' });
const token = (name, owner = null) => ({
  id: name,
  name,
  hash: `#${name}`,
  owner,
  roles: [],
  createdAt: 'then',
  expiresAt: null,
});

export function accessContract(open) {
  test('an account has its name to itself, and can be changed', async () => {
    const { accounts } = await open();
    expect(await accounts.hasAny()).toBe(false);
    await accounts.add(account('1', 'bob'));

    expect([await accounts.add(account('2', 'ada')), await accounts.add(account('3', 'ada'))]).toEqual([true, false]);
    await accounts.setRoles('2', ['lead']);
    await accounts.setPassword('2', 'second');

    const ada = { ...account('2', 'ada'), roles: ['lead'], passwordHash: 'second' };
    expect([await accounts.find('2'), await accounts.findByName('ada')]).toEqual([ada, ada]);
    expect([await accounts.hasAny(), await accounts.list()]).toEqual([true, [ada, account('1', 'bob')]]);
  });

  test("a token ends when it expires or is removed, and with its owner's account or password", async () => {
    const { accounts, tokens } = await open();
    const brief = { ...token('brief'), expiresAt: LATE };
    for (const id of ['1', '2']) await accounts.add(account(id, id));
    for (const each of [token('one', '1'), token('two', '2'), token('free'), brief]) await tokens.add(each);

    expect(await tokens.add({ ...token('other'), name: 'free' })).toBe(false);
    expect([await tokens.find('#brief', EARLY), await tokens.find('#brief', LATE)]).toEqual([brief, undefined]);
    await accounts.remove('1');
    await accounts.setPassword('2', 'second');
    expect([await tokens.remove('free'), await tokens.remove('free')]).toEqual([true, false]);
    expect(await tokens.list()).toEqual([brief]);
  });

  test('a session lasts until it expires, and is removed once', async () => {
    const { sessions } = await open();
    const session = { hash: 'hash', user: { type: 'os', id: 'ada', name: 'Ada' }, basis: 'basis', expiresAt: LATE };
    await sessions.add(session);

    expect([await sessions.find('hash', EARLY), await sessions.find('hash', LATE)]).toEqual([session, undefined]);
    expect((await Promise.all([sessions.remove('hash'), sessions.remove('hash')])).sort()).toEqual([false, true]);
  });

  test('attempts made at once are all counted, until the first expires', async () => {
    const { attempts } = await open();

    expect((await Promise.all([1, 2, 3].map(() => attempts.add('key', '1', '5')))).sort()).toEqual([1, 2, 3]);
    await attempts.forgive('key');
    expect([await attempts.add('key', '4', '9'), await attempts.count('other', '4')]).toEqual([3, 0]);
    expect([await attempts.count('key', '5'), await attempts.add('key', '5', '9')]).toEqual([0, 1]);
  });
}
