import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { ApiError } from '../api/request.ts';
import { api } from '../api/routes.ts';
import { signedOut } from '../api/state.ts';
import { type Action, useAction } from '../hooks/use-action.ts';
import { navigate } from '../router.ts';
import { words } from '../words.ts';
import { Button } from './button.tsx';
import { Form } from './form.tsx';
import { TextField } from './text-field.tsx';

/** Asks for an account's name and password. */
export function PasswordForm({ destination }: { destination: string }): JSX.Element {
  const [name, setName] = useState('');
  const [password, setPassword] = useState('');
  const action = useAction();

  async function signIn(): Promise<void> {
    if (name.trim() === '' || password === '') throw new ApiError(422, words.signIn.missingPassword);

    await api.signIn({ name, password });
    enter(destination);
  }

  return (
    <SignInForm action={action} onSubmit={signIn}>
      <TextField caption={{ label: words.signIn.name }} autoComplete="username" value={name} onChange={setName} />
      <TextField
        caption={{ label: words.signIn.password, error: reasonFor(action.error, words.signIn.wrongPassword) }}
        secret
        autoComplete="current-password"
        value={password}
        onChange={setPassword}
      />
    </SignInForm>
  );
}

/** Asks for the administrator's token. */
export function TokenForm({ destination }: { destination: string }): JSX.Element {
  const [token, setToken] = useState('');
  const action = useAction();

  async function signIn(): Promise<void> {
    if (token.trim() === '') throw new ApiError(422, words.signIn.missingToken);

    await api.signIn({ token });
    enter(destination);
  }

  return (
    <SignInForm action={action} onSubmit={signIn}>
      <TextField
        caption={{ label: words.signIn.token, error: reasonFor(action.error, words.signIn.wrongToken) }}
        secret
        autoComplete="current-password"
        value={token}
        onChange={setToken}
      />
    </SignInForm>
  );
}

interface SignInFormProps {
  action: Action;
  onSubmit: () => Promise<void>;
  children: ComponentChildren;
}

function SignInForm({ action, onSubmit, children }: SignInFormProps): JSX.Element {
  return (
    <Form class="sign-in-form" takesFocus refusal={action.error} onSubmit={() => action.perform(onSubmit)}>
      {children}
      <Button type="submit" look="primary" busy={action.busy}>
        {words.signIn.submit}
      </Button>
    </Form>
  );
}

function enter(destination: string): void {
  if (destination !== location.href) navigate(destination, { replace: true });
  signedOut.value = false;
}

function reasonFor(error: ApiError | undefined, wrong: string): string | undefined {
  if (error?.status === 401) return wrong;

  return error?.status === 429 ? words.signIn.tooManyTries : error?.message;
}
