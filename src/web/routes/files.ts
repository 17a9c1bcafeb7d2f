// Uploads for a run's prompt, and downloads from its output.
import { stream } from 'hono/streaming';
import { quote } from '../../base/wording.ts';
import type { FileDescription } from '../../prompt/description.ts';
import type { OpenPrompt } from '../../run/model/record.ts';
import { findPrompt } from '../../run/model/wait.ts';
import { required, text } from '../params.ts';
import { assertBody, refuseRequest } from '../request.ts';
import { route } from '../route.ts';
import { watchAccess } from '../sign-in/current-user.ts';
import type { Site } from '../site.ts';
import { MISSING_PROMPT_ID, PROMPT_ERRORS } from './prompts.ts';

const BYTES = 'application/octet-stream';

export function fileRoutes(site: Site) {
  const { runs } = site;

  return [
    route('POST /api/runs/:id/uploads', {
      id: 'uploadFile',
      summary: 'Takes a file for an open prompt. Answer with its id',
      access: { run: 'answer' },
      query: { promptId: required(text()), name: required(text()), field: text() },
      consumes: BYTES,
      status: 201,
      errors: { ...PROMPT_ERRORS, 422: 'The prompt does not take this file.' },
      async handle({ context, run, query }) {
        const prompt = findPrompt(run, query.promptId);
        // A closed prompt is reported ahead of a missing parameter.
        if (run.prompt && !query.promptId) refuseRequest(MISSING_PROMPT_ID);
        if (!prompt) throw await runs.whyClosed(run.id, query.promptId);
        if (!query.name) refuseRequest('"name" is missing: the name of the file.');
        if (context.req.header('content-type')?.startsWith('multipart/'))
          refuseRequest("Send the file's bytes as the body, not as a form.");
        assertBody(context, { exactly: true });

        const upload = await runs.files.addUpload(run.id, {
          promptId: prompt.id,
          name: query.name,
          limits: limitsOf(prompt, query.field),
          announcedSize: Number(context.req.header('content-length') ?? 0),
          chunks: context.req.raw.body?.values({ preventCancel: true }) ?? [],
        });
        return { id: upload.id, name: upload.name, size: upload.size };
      },
    }),

    route('GET /api/runs/:id/files/:file', {
      id: 'downloadFile',
      summary: 'Gives a download, by the id in its event',
      access: { run: 'download' },
      produces: { [BYTES]: {} },
      async handle({ context, run, params }) {
        const { name, size, read } = await runs.files.openDownload(run.id, params.file);
        const isAllowed = watchAccess(site, context, run.id, 'download');

        // These headers make a browser save the file, and never render it.
        context.header('content-type', BYTES);
        context.header('content-disposition', attachment(name));
        context.header('content-length', String(size));

        return stream(
          context,
          async (body) => {
            for await (const chunk of read()) {
              if (body.aborted || !(await isAllowed())) return;
              await body.write(chunk);
            }
          },
          async (error) => site.logError(error),
        );
      },
    }),
  ];
}

function attachment(name: string): string {
  const encoded = encodeURIComponent(name).replace(/['()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`);

  return `attachment; filename="${name.replace(/[^\w .-]/g, '_')}"; filename*=UTF-8''${encoded}`;
}

/** A field that may still change or appear gets the form's limit here. Its own is checked when the form is answered. */
function limitsOf(prompt: OpenPrompt, key: string | undefined): Pick<FileDescription, 'accept' | 'maxSize'> {
  if (prompt.kind === 'file') return prompt;
  if (prompt.kind !== 'form' || prompt.maxSize === 0) refuseRequest(`The prompt ${quote(prompt.label)} takes no file.`);

  const field = prompt.fields.find(({ name }) => name === key);
  return field?.kind === 'file' && !prompt.dynamic ? field : { accept: [], maxSize: prompt.maxSize };
}
