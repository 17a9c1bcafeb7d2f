// The routes for a run's open prompts.
import type { Access, UserRun } from '../../access/access.ts';
import { CuecardError } from '../../base/errors.ts';
import type { RunRow } from '../../run/model/store.ts';
import { findPrompt } from '../../run/model/wait.ts';
import { withQuery } from '../../run/model/with-query.ts';
import { anything, object, required, STRING, text } from '../params.ts';
import { route } from '../route.ts';
import { clientOf, type RequestContext, type Site } from '../site.ts';
import { longPoll, showSettled } from './settled.ts';

/** How many milliseconds the reply to a Back waits for the earlier prompt, which an undo method may hold up. */
const REPLAY_WAIT = 1000;

export const PROMPT_ERRORS = { 409: 'That prompt is no longer open.', 503: 'Its process is busy or stopping.' };
const SEARCH_ERRORS = { ...PROMPT_ERRORS, 502: 'The search failed.' };

export const MISSING_PROMPT_ID = '"promptId" is missing: the id of the run\'s prompt.';
const promptId = required(text(), MISSING_PROMPT_ID);
const values = object("What a form's fields hold so far.");

export function promptRoutes(site: Site) {
  const { runs } = site;

  return [
    route('POST /api/runs/:id/answers', {
      id: 'answerPrompt',
      summary: 'Answers an open prompt',
      access: { prompt: 'promptId' },
      query: longPoll,
      body: {
        promptId,
        value: anything('None takes the default. An approval takes `{ approved, comment }`.'),
        query: text({ description: 'The search that found the value.' }),
      },
      errors: { ...PROMPT_ERRORS, 422: 'The answer is wrong.' },
      async handle(request) {
        const { context, run, body } = request;
        const value = withQuery(findPrompt(run, body.promptId) ?? null, body.value, body.query);
        const verdict = await runs.resolve(run, body.promptId, value, clientOf(context));
        if (!verdict.accepted) throw new CuecardError('answer_invalid', verdict.message, { fields: verdict.fields });

        return showSettled(site, request);
      },
    }),

    route('GET /api/runs/:id/prompt', {
      id: 'getPrompt',
      summary: 'Gives a prompt while it is open, and afterwards names who answered it',
      access: { prompt: 'promptId' },
      query: { promptId },
      errors: { 409: PROMPT_ERRORS[409] },
      async handle({ run, query }) {
        const prompt = findPrompt(run, query.promptId);
        if (!prompt) throw await runs.whyClosed(run.id, query.promptId);

        return { prompt };
      },
    }),

    route('POST /api/runs/:id/back', {
      id: 'goBack',
      summary: 'Returns to the prompt before',
      access: { run: 'answer' },
      query: { promptId: text() },
      errors: { ...PROMPT_ERRORS, 409: 'It cannot go back, or that prompt is no longer open.' },
      handle: (request) => rewind(site, request, 'back'),
    }),

    route('POST /api/runs/:id/reset', {
      id: 'resetRun',
      summary: 'Starts the run over',
      access: { run: 'answer' },
      query: { promptId: text() },
      errors: { ...PROMPT_ERRORS, 409: 'It cannot start over, or that prompt is no longer open.' },
      handle: (request) => rewind(site, request, 'reset'),
    }),

    route('GET /api/runs/:id/options', {
      id: 'searchOptions',
      summary: "Searches a prompt's options",
      access: { run: 'search' },
      query: { promptId, q: text(), field: text() },
      errors: SEARCH_ERRORS,
      async handle({ context, run, query }) {
        const search = { type: 'search', query: query.q ?? '', field: query.field } as const;

        return { options: await runs.inquire(run.id, query.promptId, search, clientOf(context)) };
      },
    }),

    route('POST /api/runs/:id/options', {
      id: 'searchFieldOptions',
      summary: "Searches the options of a form's field",
      access: { run: 'search' },
      body: { promptId, q: text(), field: text(), values },
      errors: SEARCH_ERRORS,
      async handle({ context, run, body }) {
        const search = { type: 'search', query: body.q ?? '', field: body.field, values: body.values ?? {} } as const;

        return { options: await runs.inquire(run.id, body.promptId, search, clientOf(context)) };
      },
    }),

    route('POST /api/runs/:id/review', {
      id: 'reviewForm',
      summary: 'Gives a form as it stands for some values',
      access: { run: 'search' },
      body: { promptId, values },
      errors: PROMPT_ERRORS,
      handle: ({ context, run, body }) =>
        runs.inquire(run.id, body.promptId, { type: 'review', values: body.values ?? {} }, clientOf(context)),
    }),

    route('GET /api/runs/:id/prompt.js', {
      id: 'getPromptScript',
      summary: 'Gives the browser part of a custom prompt kind',
      access: { run: 'search' },
      query: { promptId, type: required(text()) },
      produces: { 'text/javascript': STRING },
      errors: PROMPT_ERRORS,
      async handle({ context, run, query }) {
        const code = await runs.inquire(
          run.id,
          query.promptId,
          { type: 'script', kind: query.type },
          clientOf(context),
        );

        return context.body(code, 200, { 'content-type': 'text/javascript; charset=utf-8' });
      },
    }),
  ];
}

type RewindRequest = { context: RequestContext; access: Access; run: RunRow; query: { promptId: string | undefined } };

/** Without `promptId` it leaves the first prompt that is open, so a request that is sent twice goes back twice. */
async function rewind({ runs }: Site, request: RewindRequest, move: 'back' | 'reset'): Promise<UserRun> {
  const { context, access, run, query } = request;
  if (!run.prompt) throw new CuecardError('back_refused', 'A run can go back only while it waits at a prompt.');

  await runs.back(run.id, query.promptId ?? run.prompt.id, clientOf(context), move);
  const deadline = Date.now() + REPLAY_WAIT;
  await runs.settled(run.id, () => Date.now() >= deadline);

  return access.show(run);
}
