import { type Schema, text } from './schema.ts';

/** A route, in fewer words than OpenAPI takes. */
export interface Operation {
  /** What a generated client calls it. */
  id: string;
  summary: string;
  /** Whether it needs no sign-in. */
  isPublic?: boolean;
  /** Parameters by name. One that ends in `!` is required. */
  query?: Record<string, Schema>;
  headers?: Record<string, Schema>;
  body?: Content;
  /** 200 by default. */
  status?: number;
  gives?: Content;
  /** What else it may answer, and when. From 400 on, that is an error. */
  others?: Record<number, string>;
}

/** Schemas by media type. */
type Content = Record<string, Schema>;

/** By method and path as they are declared, such as `GET /api/runs/:id`. */
export type Operations = Record<string, Operation>;

export const json = (schema: Schema): Content => ({ 'application/json': schema });
export const textAs = (type: string): Content => ({ [type]: text });
export const BYTES: Content = { 'application/octet-stream': {} };
