import type { Question } from '../../prompt/question.ts';
import { autocompleteWidget } from './autocomplete.ts';
import { confirmWidget } from './confirm.ts';
import { customWidget } from './custom.ts';
import { datatableWidget } from './datatable.ts';
import { dateWidget } from './date.ts';
import { fileWidget } from './file.ts';
import { multisearchWidget } from './multisearch.ts';
import { multiselectWidget } from './multiselect.ts';
import { numberWidget } from './number.ts';
import { passwordWidget } from './password.ts';
import { pauseWidget } from './pause.ts';
import { searchWidget } from './search.ts';
import { selectWidget } from './select.ts';
import { suggestWidget } from './suggest.ts';
import { textWidget } from './text.ts';
import { textareaWidget } from './textarea.ts';
import type { Widget } from './widget.ts';

export function widgetFor({ prompt, terminalPart }: Pick<Question, 'prompt' | 'terminalPart'>): Widget {
  switch (prompt.kind) {
    case 'text':
      return textWidget(prompt);
    case 'textarea':
      return textareaWidget(prompt);
    case 'password':
      return passwordWidget(prompt);
    case 'number':
      return numberWidget(prompt);
    case 'confirm':
      return confirmWidget(prompt);
    case 'select':
      return selectWidget(prompt);
    case 'multiselect':
      return multiselectWidget(prompt);
    case 'suggest':
      return suggestWidget(prompt);
    case 'autocomplete':
      return autocompleteWidget(prompt);
    case 'search':
      return searchWidget(prompt);
    case 'multisearch':
      return multisearchWidget(prompt);
    case 'datatable':
      return datatableWidget(prompt);
    case 'date':
      return dateWidget(prompt);
    case 'file':
      return fileWidget(prompt);
    case 'pause':
      return pauseWidget();
    case 'custom':
      return customWidget(prompt, terminalPart);
  }
}
