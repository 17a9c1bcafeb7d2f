// The routes for a run's open prompt, and for its files.
import { stream } from 'hono/streaming';
import { CuecardError } from '../../base/errors.ts';
import { quote } from '../../output/wording.ts';
import type { FileDescription } from '../../prompt/description.ts';
import type { Findings, Inquiry } from '../../prompt/request.ts';
import { promptClosed } from '../../run/model/errors.ts';
import type { OpenPrompt } from '../../run/model/record.ts';
import { withQuery } from '../../run/model/with-query.ts';
import { assertBody, readBody, refuseRequest } from '../request.ts';
import type { OptionsResponse, ReviewResponse, UploadResponse } from '../responses.ts';
import { watchAccess } from '../sign-in/watch.ts';
import type { RequestContext, Routes, Site } from '../site.ts';
import { clientOf } from '../site.ts';
import { readWait, showSettled } from './settled.ts';

type Values = Record<string, unknown>;

/** How many milliseconds the reply to a Back waits for the earlier prompt, which an undo method may hold up. */
const REPLAY_WAIT = 1000;

export function addPromptRoutes(routes: Routes, site: Site): void {
  const { runs } = site;

  async function inquire<Asked extends Inquiry>(
    context: RequestContext,
    promptId: string | undefined,
    inquiry: Asked,
  ): Promise<Findings[Asked['type']]> {
    const { id } = await context.get('access').run(context.req.param('id') ?? '', 'search');

    return runs.inquire(id, required(promptId), inquiry, clientOf(context));
  }

  routes.post('/api/runs/:id/answers', async (context) => {
    const keys = { promptId: ['string'], query: ['string'] } as const;
    const { promptId, value, query } = await readBody<{ promptId: string; value: unknown; query: string }>(
      context,
      keys,
      ['value'],
    );
    const wait = readWait(context);
    const run = await context.get('access').prompt(context.req.param('id'), required(promptId));

    const verdict = await runs.resolve(run, required(promptId), withQuery(run.prompt, value, query), clientOf(context));
    if (!verdict.accepted) throw new CuecardError('answer_invalid', verdict.message, { fields: verdict.fields });

    return context.json(await showSettled(site, context, run.id, wait));
  });

  // Without a prompt's id it goes back from whichever is open, so a request that is sent twice goes back twice.
  for (const move of ['back', 'reset'] as const) {
    routes.post(`/api/runs/:id/${move}`, async (context) => {
      const { id, prompt } = await context.get('access').run(context.req.param('id'), 'answer');
      if (!prompt) throw new CuecardError('back_refused', 'A run can go back only while it waits at a prompt.');

      await runs.back(id, context.req.query('promptId') ?? prompt.id, clientOf(context), move);
      const deadline = Date.now() + REPLAY_WAIT;
      await runs.settled(id, () => Date.now() >= deadline);

      return context.json(await context.get('access').show(id));
    });
  }

  routes.get('/api/runs/:id/options', async (context) => {
    const { promptId, q: query = '', field } = context.req.query();

    return context.json({
      options: await inquire(context, promptId, { type: 'search', query, field }),
    } satisfies OptionsResponse);
  });

  routes.post('/api/runs/:id/options', async (context) => {
    const keys = { promptId: ['string'], q: ['string'], field: ['string'], values: ['object'] } as const;
    const { promptId, q, field, values } = await readBody<{
      promptId: string;
      q: string;
      field: string;
      values: Values;
    }>(context, keys);
    const inquiry = { type: 'search', query: q ?? '', field: field ?? undefined, values: values ?? {} } as const;

    return context.json({ options: await inquire(context, promptId, inquiry) } satisfies OptionsResponse);
  });

  routes.post('/api/runs/:id/review', async (context) => {
    const { promptId, values } = await readBody<{ promptId: string; values: Values }>(context, {
      promptId: ['string'],
      values: ['object'],
    });
    const review: ReviewResponse = await inquire(context, promptId, { type: 'review', values: values ?? {} });

    return context.body(JSON.stringify(review), 200, { 'content-type': 'application/json' });
  });

  routes.get('/api/runs/:id/prompt.js', async (context) => {
    const { promptId, type: kind = '' } = context.req.query();

    return context.body(await inquire(context, promptId, { type: 'script', kind }), 200, {
      'content-type': 'text/javascript; charset=utf-8',
    });
  });

  routes.post('/api/runs/:id/uploads', async (context) => {
    const { promptId, name, field } = context.req.query();
    const { id: runId, prompt } = await context.get('access').run(context.req.param('id'), 'answer');
    if (!prompt || prompt.id !== required(promptId)) throw promptClosed();
    if (!name) refuseRequest('"name" is missing: the name of the file.');
    if (context.req.header('content-type')?.startsWith('multipart/'))
      refuseRequest("Send the file's bytes as the body, not as a form.");
    assertBody(context, { exactly: true });

    const chunks = context.req.raw.body?.values({ preventCancel: true }) ?? [];
    const announcedSize = Number(context.req.header('content-length') ?? 0);
    const {
      id,
      size,
      name: kept,
    } = await runs.files.addUpload(runId, {
      promptId: prompt.id,
      name,
      limits: limitsOf(prompt, field),
      announcedSize,
      chunks,
    });

    return context.json({ id, name: kept, size } satisfies UploadResponse, 201);
  });

  routes.get('/api/runs/:id/files/:file', async (context) => {
    const { id } = await context.get('access').run(context.req.param('id'), 'download');
    const { name, size, read } = await runs.files.openDownload(id, context.req.param('file'));
    const isAllowed = watchAccess(site, context, id, 'download');
    const encoded = encodeURIComponent(name).replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);

    // Whatever it holds, a browser only ever saves it.
    context.header('content-type', 'application/octet-stream');
    context.header(
      'content-disposition',
      `attachment; filename="${name.replace(/[^\w .-]/g, '_')}"; filename*=UTF-8''${encoded}`,
    );
    context.header('content-length', String(size));

    return stream(
      context,
      async (body) => {
        for await (const piece of read()) {
          if (body.aborted || !(await isAllowed())) return;
          await body.write(piece);
        }
      },
      async (error) => site.logError(error),
    );
  });
}

function required(promptId: string | undefined): string {
  return promptId || refuseRequest('"promptId" is missing: the id of the run\'s prompt.');
}

/** A field that is still hidden has the form's limit for now, and its own when the form is answered. */
function limitsOf(prompt: OpenPrompt, key: string | undefined): Pick<FileDescription, 'accept' | 'maxSize'> {
  if (prompt.kind === 'file') return prompt;
  if (prompt.kind !== 'form' || prompt.maxSize === 0) refuseRequest(`The prompt ${quote(prompt.label)} takes no file.`);

  const field = prompt.fields.find(({ name }) => name === key);
  return field?.kind === 'file' && !prompt.dynamic ? field : { accept: [], maxSize: prompt.maxSize };
}
