import { definePage } from 'cuecard/installer';

export default definePage({
  priority: 10,
  title: 'Site',
  fields: {
    siteName: { kind: 'text', label: 'Site name', default: 'My notes', required: true },
    licence: {
      kind: 'info',
      label: 'Notes is free software under the MIT licence.',
      hint: 'It comes without any warranty.',
    },
    accept: { kind: 'checkbox', label: 'I accept the licence', required: true },
  },
});
