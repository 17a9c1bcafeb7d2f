import { setTimeout } from 'node:timers/promises';
import { CommandError, defineCommand, each } from 'cuecard';

interface Customer {
  number: number;
  email: string;
}

export default defineCommand({
  signature: 'customers:import',
  description: 'Import made-up customers, of whom a few are refused',
  options: {
    rows: { type: 'integer', default: 5000, description: 'How many customers' },
    rate: { type: 'integer', default: 250, description: 'At most this many a second' },
  },
  history: true,
  idempotent: true,

  async handle(io): Promise<{ done: number; failed: number }> {
    const { done, failed } = await each(
      madeUpCustomers(io.option('rows')),
      {
        name: 'import',
        label: 'Import customers',
        key: (customer) => customer.email,
        concurrency: 8,
        rate: io.option('rate'),
        retry: 3,
        onError: 'collect',
        idempotent: true,
      },
      (customer, { attempt }) => save(customer, attempt),
    );

    io.success(`Imported ${done} customers.`);
    if (failed > 0) io.warn(`Refused: ${failed}. runs:items lists them.`);

    return { done, failed };
  },
});

function madeUpCustomers(count: number): Customer[] {
  return Array.from({ length: count }, (_, index) => {
    const number = index + 1;

    return { number, email: `customer${number}${number % 400 === 0 ? '.' : '@'}example.com` };
  });
}

/** A stand-in for a CRM's API, which is busy now and then. */
async function save({ number, email }: Customer, attempt: number): Promise<void> {
  await setTimeout(5);

  if (number % 700 === 0 && attempt === 1) throw new Error('The CRM is busy.');
  // A CommandError is not retried, as it would come again.
  if (!email.includes('@')) throw new CommandError(`${email} is not an email address.`);
}
