import type {
  ConfirmDescription,
  CustomDescription,
  DateDescription,
  NumberDescription,
  PauseDescription,
} from '../../prompt/description.ts';
import { booleanOf } from '../../prompt/reading.ts';

export const START_OVER: ConfirmDescription = {
  kind: 'confirm',
  name: 'reset',
  label: 'Start over?',
  hint: 'All answers are dropped, and the work so far is taken back.',
  required: false,
  default: false,
  yes: 'Yes',
  no: 'No',
};

export const PAUSE_ADVICE = 'Press Enter alone to go on, or Ctrl-C to stop.';

/** Whether Enter ends a pause after this was typed. Any word but a yes may be an objection, while a stray key is none. */
export function goesOn(typed: string): boolean {
  return booleanOf(typed) ?? typed.trim().length < 2;
}

const TONE_WORDS = { info: '', success: 'OK: ', warning: 'Warning: ', error: 'Problem: ' };

/** A form's information, where there are no signs and colours to give its tone. */
export function infoInWords({ tone = 'info', label, hint }: PauseDescription): string[] {
  return [`${TONE_WORDS[tone]}${label}`, ...(hint ? [hint] : [])];
}

/** The limits of a number or a date, as a list of one note or none. */
export function boundsInWords({ kind, min, max }: NumberDescription | DateDescription): string[] {
  if (min !== undefined && max !== undefined) return [`${min} to ${max}`];
  if (min !== undefined) return [`${min} or ${kind === 'date' ? 'later' : 'more'}`];

  return max === undefined ? [] : [`${max} or ${kind === 'date' ? 'earlier' : 'less'}`];
}

export function defaultInWords({ default: value }: CustomDescription): string {
  return typeof value === 'object' && value !== null ? JSON.stringify(value) : String(value ?? '');
}
