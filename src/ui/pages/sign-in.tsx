import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { addresses } from '../addresses.ts';
import { ApiError } from '../api/request.ts';
import { api } from '../api/routes.ts';
import { signedOut } from '../api/state.ts';
import { Button } from '../components/button.tsx';
import { Form } from '../components/form.tsx';
import { Logo } from '../components/icon.tsx';
import { PageHeader } from '../components/page-header.tsx';
import { Sentence } from '../components/sentence.tsx';
import { TextField } from '../components/text-field.tsx';
import { useAction } from '../hooks/use-action.ts';
import { navigate } from '../router.ts';
import { words } from '../words.ts';

/** Asks for the access token. It has no address of its own, so the user ends up where they were going. */
export function SignInPage(): JSX.Element {
  const [token, setToken] = useState('');
  const action = useAction();
  const cameByOldLink = new URLSearchParams(location.search).get('sign-in') === 'expired';

  async function signIn(): Promise<void> {
    if (token.trim() === '') throw new ApiError(422, words.signIn.missingToken);

    await api.signIn(token.trim());
    if (cameByOldLink) navigate(addresses.commands(), { replace: true });
    signedOut.value = false;
  }

  return (
    <main class="solo">
      <Logo />
      <PageHeader title={words.signIn.title} lead={words.signIn.lead} />
      {cameByOldLink && <p class="notice">{words.signIn.expiredLink}</p>}
      <Form class="card sign-in" takesFocus refusal={action.error} onSubmit={() => action.perform(signIn)}>
        <TextField
          caption={{ label: words.signIn.token, error: action.error && reasonFor(action.error) }}
          secret
          autoComplete="current-password"
          value={token}
          onChange={setToken}
        />
        <Button type="submit" look="primary" busy={action.busy}>
          {words.signIn.submit}
        </Button>
      </Form>
      <p class="footnote">
        <Sentence text={words.signIn.withoutToken} />
      </p>
    </main>
  );
}

function reasonFor({ status, message }: ApiError): string {
  if (status === 401) return words.signIn.wrongToken;

  return status === 429 ? words.signIn.tooManyTries : message;
}
