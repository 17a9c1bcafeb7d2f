import { token } from 'cuecard';
import { testCommand } from 'cuecard/testing';

class Mailer {
  readonly host = 'localhost';

  send(to: string): number {
    return to.length;
  }
}

const prepared = testCommand({}, 'send');

prepared.withService(Mailer, { send: (to) => to.length });
prepared.withService(token<string>('url'), 'http://localhost');
// @ts-expect-error A stand-in's members have the service's types.
prepared.withService(Mailer, { send: () => 'sent' });
// @ts-expect-error The service has no such member.
prepared.withService(Mailer, { post: () => 1 });
// @ts-expect-error A token's value has its type.
prepared.withService(token<string>('url'), 80);
// @ts-expect-error An application needs a command line.
testCommand({}, { name: 'Ada' });
