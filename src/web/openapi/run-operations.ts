import type { EventsResponse, OptionsResponse, UploadResponse } from '../responses.ts';
import { BYTES, json, type Operations, textAs } from './operation.ts';
import { anything, boolean, byName, described, integer, list, number, object, optional, ref, text } from './schema.ts';

const run = json(ref('Run'));
const options = json(object<OptionsResponse>({ options: list(ref('Choice')) }));
const values = optional(described(byName(anything), "What a form's fields hold so far."));

const wait = described({ ...number, minimum: 0, maximum: 60 }, 'Seconds to wait while the run is queued or running.');

export const ABOUT_RUN = { 404: 'There is no such run, or this user may not read it.' };
const CHANGING = { ...ABOUT_RUN, 409: 'Its status does not permit that.' };
const AT_PROMPT = { ...ABOUT_RUN, 409: 'That prompt is no longer open.', 503: 'Its process is busy or stopping.' };
const SEARCHING = { ...AT_PROMPT, 502: 'The search failed.' };

export const RUN_OPERATIONS: Operations = {
  'POST /api/runs': {
    id: 'startRun',
    summary: 'Starts a command',
    headers: { 'Idempotency-Key': described(text, 'The same key gives the same run.') },
    body: json(
      object({ command: text, input: optional(described(byName(anything), 'Arguments and options by name.')) }),
    ),
    status: 201,
    gives: run,
    others: { 404: 'The command is not exposed.', 409: 'It is locked.', 422: 'The input is wrong.' },
  },
  'GET /api/runs/:id': {
    id: 'getRun',
    summary: 'Gives a run',
    query: { wait },
    gives: run,
    others: ABOUT_RUN,
  },
  'DELETE /api/runs/:id': { id: 'deleteRun', summary: 'Removes a run that has ended', status: 204, others: CHANGING },
  'POST /api/runs/:id/cancel': { id: 'cancelRun', summary: 'Cancels a run', gives: run, others: CHANGING },
  'POST /api/runs/:id/retry': {
    id: 'retryRun',
    summary: 'Retries a failed or interrupted run from its step',
    query: { fresh: described(boolean, 'Reuses nothing of that step.') },
    gives: run,
    others: CHANGING,
  },
  'POST /api/runs/:id/answers': {
    id: 'answerPrompt',
    summary: 'Answers the open prompt',
    query: { wait },
    body: json(
      object({
        promptId: text,
        value: optional(described(anything, 'None takes the default. An approval takes `{ approved, comment }`.')),
        query: optional(described(text, 'The search that found the value.')),
      }),
    ),
    gives: run,
    others: { ...AT_PROMPT, 422: 'The answer is wrong.' },
  },
  'POST /api/runs/:id/back': {
    id: 'goBack',
    summary: 'Returns to the prompt before',
    query: { promptId: text },
    gives: run,
    others: { ...AT_PROMPT, 409: 'It cannot go back, or that prompt is no longer open.' },
  },
  'POST /api/runs/:id/reset': {
    id: 'resetRun',
    summary: 'Starts the run over',
    query: { promptId: text },
    gives: run,
    others: { ...AT_PROMPT, 409: 'It cannot start over, or that prompt is no longer open.' },
  },
  'GET /api/runs/:id/options': {
    id: 'searchOptions',
    summary: "Searches a prompt's options",
    query: { 'promptId!': text, q: text, field: text },
    gives: options,
    others: SEARCHING,
  },
  'POST /api/runs/:id/options': {
    id: 'searchFieldOptions',
    summary: "Searches the options of a form's field",
    body: json(object({ promptId: text, q: optional(text), field: optional(text), values })),
    gives: options,
    others: SEARCHING,
  },
  'POST /api/runs/:id/review': {
    id: 'reviewForm',
    summary: 'Gives a form as it stands for some values',
    body: json(object({ promptId: text, values })),
    gives: json(ref('Review')),
    others: AT_PROMPT,
  },
  'GET /api/runs/:id/prompt.js': {
    id: 'getPromptScript',
    summary: 'Gives the browser part of a custom prompt kind',
    query: { 'promptId!': text, 'type!': text },
    gives: textAs('text/javascript'),
    others: AT_PROMPT,
  },
  'POST /api/runs/:id/uploads': {
    id: 'uploadFile',
    summary: 'Takes a file for the open prompt. Answer with its id',
    query: { 'promptId!': text, 'name!': text, field: text },
    body: BYTES,
    status: 201,
    gives: json(object<UploadResponse>({ id: text, name: text, size: integer })),
    others: { ...AT_PROMPT, 422: 'The prompt does not take this file.' },
  },
  'GET /api/runs/:id/files/:file': {
    id: 'downloadFile',
    summary: 'Gives a download, by the id in its event',
    gives: BYTES,
    others: ABOUT_RUN,
  },
  'GET /api/runs/:id/events': {
    id: 'listEvents',
    summary: 'Gives up to 500 events, or streams them all',
    query: {
      after: described(integer, 'The number of the last event that is known.'),
      tail: described(boolean, 'Skips the earlier part of a long output.'),
    },
    headers: { 'Last-Event-ID': integer },
    gives: {
      ...json(object<EventsResponse>({ events: list(ref('Event')), next: integer, more: boolean })),
      'text/event-stream': described(text, 'Each message holds an Event. The last is called `end`.'),
    },
    others: ABOUT_RUN,
  },
};
