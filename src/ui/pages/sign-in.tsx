import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { SignInProblem, SignInResponse } from '../../web/responses.ts';
import { addresses } from '../addresses.ts';
import { urlOf } from '../api/client.ts';
import { Button } from '../components/button.tsx';
import { Logo } from '../components/icon.tsx';
import { PageHeader } from '../components/page-header.tsx';
import { Sentence } from '../components/sentence.tsx';
import { SignInForm } from '../components/sign-in-form.tsx';
import { Pending } from '../components/states.tsx';
import { useApi } from '../hooks/use-resource.ts';
import { settings } from '../settings.ts';
import { words } from '../words.ts';

/** Offers the ways to sign in that are set up. It has no address of its own, so the user ends up where they were going. */
export function SignInPage(): JSX.Element {
  const methods = useApi('GET /api/sign-in', {});
  const given = new URLSearchParams(location.search).get('sign-in') ?? '';
  const problem = Object.hasOwn(words.signIn.problems, given) ? (given as SignInProblem) : undefined;
  const destination = problem ? addresses.commands() : location.href;

  return (
    <main class="solo">
      <Logo />
      <PageHeader title={words.signIn.title} lead={settings.title} />
      {problem && <p class="notice">{words.signIn.problems[problem]}</p>}
      {methods.data ? <Methods {...methods.data} destination={destination} /> : <Pending resource={methods} />}
    </main>
  );
}

function Methods({
  password,
  token,
  oidc,
  host,
  installer,
  destination,
}: SignInResponse & { destination: string }): JSX.Element {
  const hasAccounts = password || oidc !== null || host;
  const next = destination.slice(addresses.commands().length) || undefined;
  const [usesToken, setUsesToken] = useState(token && !hasAccounts);

  if (!token && !hasAccounts) {
    return (
      <p class="card sign-in">
        <span>
          <Sentence text={(installer ? words.installer : words.signIn).onlyLink} />
        </span>
      </p>
    );
  }

  return (
    <>
      <div class="card sign-in">
        {usesToken && <SignInForm method="token" destination={destination} />}
        {!usesToken && host && <p>{words.signIn.atHost}</p>}
        {!usesToken && oidc && (
          <a
            class={password ? 'button plain' : 'button primary'}
            href={urlOf('GET /sign-in/oidc', { query: { next } })}
          >
            {words.signIn.withProvider(oidc.label ?? words.signIn.provider)}
          </a>
        )}
        {!usesToken && oidc && password && <p class="divider">{words.signIn.or}</p>}
        {!usesToken && password && <SignInForm method="password" destination={destination} />}
      </div>
      {token && hasAccounts && (
        <Button look="quiet" onClick={() => setUsesToken(!usesToken)}>
          {usesToken ? words.signIn.useAccount : words.signIn.useToken}
        </Button>
      )}
    </>
  );
}
