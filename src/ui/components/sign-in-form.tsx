import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { call } from '../api/client.ts';
import { ApiError } from '../api/request.ts';
import { useAction } from '../hooks/use-action.ts';
import { changeSession } from '../live/session.ts';
import { navigate } from '../router.ts';
import { words } from '../words.ts';
import { Button } from './button.tsx';
import { Form } from './form.tsx';
import { TextField } from './text-field.tsx';

/** Asks for an account's name and password, or for the administrator's token. */
export function SignInForm({
  method,
  destination,
}: {
  method: 'password' | 'token';
  destination: string;
}): JSX.Element {
  const [name, setName] = useState('');
  const [secret, setSecret] = useState('');
  const action = useAction();
  const isToken = method === 'token';
  const error = reasonFor(action.error, isToken ? words.signIn.wrongToken : words.signIn.wrongPassword);

  async function signIn(): Promise<void> {
    if (isToken && secret.trim() === '') throw new ApiError(422, words.signIn.missingToken);
    if (!isToken && (name.trim() === '' || secret === '')) throw new ApiError(422, words.signIn.missingPassword);

    const begun = await call('POST /api/session', { body: isToken ? { token: secret } : { name, password: secret } });
    if (destination !== location.href) navigate(destination, { replace: true });
    changeSession(begun);
  }

  return (
    <Form class="sign-in-form" takesFocus refusal={action.error} onSubmit={() => action.perform(signIn)}>
      {!isToken && (
        <TextField caption={{ label: words.signIn.name }} autoComplete="username" value={name} onChange={setName} />
      )}
      <TextField
        caption={{ label: words.signIn[method], error }}
        secret
        autoComplete="current-password"
        value={secret}
        onChange={setSecret}
      />
      <Button type="submit" look="primary" busy={action.busy}>
        {words.signIn.submit}
      </Button>
    </Form>
  );
}

function reasonFor(error: ApiError | undefined, wrong: string): string | undefined {
  if (error?.status === 401) return wrong;

  return error?.status === 429 ? words.signIn.tooManyTries : error?.message;
}
