import type { JSX } from 'preact';
import { addresses } from '../addresses.ts';
import { Link } from '../components/link.tsx';
import { PageHeader } from '../components/page-header.tsx';
import { words } from '../words.ts';

/** Stands in for a page, a command or a run that is not there. */
export function NotFoundPage({ subject }: { subject: keyof typeof words.notFound }): JSX.Element {
  const { title, text } = words.notFound[subject];

  return (
    <div class="not-found">
      <PageHeader title={title} lead={text} />
      <Link class="button plain" href={addresses.commands()}>
        {words.commands.back}
      </Link>
    </div>
  );
}
