import { Webhook } from 'standardwebhooks';
import { expect, test } from 'vitest';
import { newSecret, signedHeaders, verify } from '../../src/notifications/signature.ts';

const BODY = JSON.stringify({ label: 'Grüße 🎉' });

test.each([
  ['text', BODY],
  ['bytes', Buffer.from(BODY)],
])('a body given as %s gets the signatures that the standardwebhooks package makes', (_, body) => {
  const secrets = [newSecret(), newSecret()];
  const headers = signedHeaders(secrets, 'msg_1', body);
  const sentAt = new Date(Number(headers['webhook-timestamp']) * 1000);

  expect(headers['webhook-id']).toBe('msg_1');
  expect(headers['webhook-signature']).toBe(
    secrets.map((secret) => new Webhook(secret).sign('msg_1', sentAt, BODY)).join(' '),
  );
});

test('verifying tells which secret signed, and refuses another secret or a changed body', () => {
  const [older, newer] = [newSecret(), newSecret()];
  const headers = new Headers(signedHeaders([older], 'msg_1', BODY));

  expect(verify([newer, older], headers, Buffer.from(BODY))).toEqual({ secret: 1, signature: 0 });
  expect(verify([newer], headers, Buffer.from(BODY))).toBeUndefined();
  expect(verify([older], headers, Buffer.from(`${BODY} `))).toBeUndefined();
});
