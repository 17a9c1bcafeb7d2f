import type { PromptDescription } from '../../prompt/description.ts';
import { confirmWidget } from './confirm.ts';
import { multiselectWidget } from './multiselect.ts';
import { passwordWidget } from './password.ts';
import { selectWidget } from './select.ts';
import { textWidget } from './text.ts';
import type { Widget } from './widget.ts';

export function widgetFor(prompt: PromptDescription): Widget {
  switch (prompt.kind) {
    case 'text':
      return textWidget(prompt);
    case 'password':
      return passwordWidget(prompt);
    case 'confirm':
      return confirmWidget(prompt);
    case 'select':
      return selectWidget(prompt);
    case 'multiselect':
      return multiselectWidget(prompt);
  }
}
