import type { JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Button } from '../components/button.tsx';
import { type Caption, FieldGroup } from '../components/field.tsx';
import { Icon } from '../components/icon.tsx';
import { TextInput } from '../components/text-field.tsx';
import { words } from '../words.ts';

interface ListFieldProps {
  caption: Caption;
  secret: boolean;
  placeholder: string | undefined;
  value: string[];
  onChange: (value: string[]) => void;
}

/** Several values, one to a row, so that a value may hold commas and spaces. */
export function ListField({ caption, secret, placeholder, value, onChange }: ListFieldProps): JSX.Element {
  const items = value.length > 0 ? value : [''];
  const list = useRef<HTMLDivElement>(null);
  const rowToFocus = useRef<number | undefined>(undefined);

  useLayoutEffect(() => {
    if (rowToFocus.current !== undefined) list.current?.querySelectorAll('input')[rowToFocus.current]?.focus();
    rowToFocus.current = undefined;
  });

  function add(): void {
    rowToFocus.current = items.length;
    onChange([...items, '']);
  }

  function remove(index: number): void {
    rowToFocus.current = Math.max(0, index - 1);
    onChange(items.toSpliced(index, 1));
  }

  return (
    <FieldGroup caption={caption}>
      <div ref={list} class="list-field">
        {items.map((item, index) => {
          const label = words.form.item(caption.label, index + 1);

          return (
            <div key={index} class="list-row">
              <TextInput
                aria-label={label}
                secret={secret}
                placeholder={placeholder}
                value={item}
                onChange={(text) => onChange(items.with(index, text))}
              />
              {items.length > 1 && (
                <Button look="quiet" label={words.form.remove(label)} onClick={() => remove(index)}>
                  <Icon name="cross" />
                </Button>
              )}
            </div>
          );
        })}
        <Button look="quiet" onClick={add}>
          <Icon name="plus" />
          {words.form.add}
        </Button>
      </div>
    </FieldGroup>
  );
}
