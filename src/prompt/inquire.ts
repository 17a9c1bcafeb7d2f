import { CuecardError, messageOf } from '../base/errors.ts';
import { quote } from '../base/wording.ts';
import type { Findings, Inquiry, PromptRequest, RawSource } from './request.ts';

const MAX_OPTIONS = 100;
const LONGEST_QUERY = 1000;

/** Finds out what a front end wants to know about a prompt. It rejects with `request_invalid` or `search_failed`, unless a form's own code throws. */
export async function inquire(
  request: PromptRequest,
  inquiry: Inquiry,
  source: RawSource,
): Promise<Findings[Inquiry['type']]> {
  const lacks = (what: string): never => {
    throw new CuecardError('request_invalid', `The prompt ${quote(request.description.label)} has no ${what}.`);
  };

  switch (inquiry.type) {
    case 'search':
      if (inquiry.query.length > LONGEST_QUERY)
        throw new CuecardError('request_invalid', `A query has ${LONGEST_QUERY} characters at most.`);
      return (await (request.search ?? lacks('search'))(inquiry, source)).slice(0, MAX_OPTIONS);
    case 'review':
      return request.review ? request.review(inquiry.values, source) : lacks('fields');
    case 'script':
      return readScript(request.customKinds?.get(inquiry.kind)?.browser ?? lacks('such browser part'));
  }
}

async function readScript(file: URL): Promise<string> {
  const { readFile } = await import('node:fs/promises');

  return readFile(file, 'utf8').catch((cause: unknown) => {
    throw new CuecardError('request_invalid', `The prompt's browser part cannot be read: ${messageOf(cause)}`, {
      cause,
    });
  });
}
