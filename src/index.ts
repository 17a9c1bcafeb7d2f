import { scriptChannel } from './cli/process/script-channel.ts';
import { setDefaultChannel } from './output/channel.ts';

setDefaultChannel(scriptChannel);

export { type CommandLoader, type Config, defineConfig, type LazyCommand } from './app/config/config.ts';
export { defineModule, type Module } from './app/config/module.ts';
export type { AccessRequest } from './app/config/web-config.ts';
export { defineSettings } from './app/modules/settings.ts';
export { CuecardError, type ErrorCode } from './base/errors.ts';
export type { ExecuteOptions, ExecuteResult } from './cli/execute.ts';
export type { Actor } from './command/actor.ts';
export { appFetch, appUrl } from './command/address.ts';
export { approval, type Decision } from './command/approval.ts';
export { buildCommand, type CommandBuilder } from './command/builder.ts';
export {
  Command,
  defineCommand,
  type Flow,
  FlowCommand,
  type PlainCommand,
  type Typed as TypedDefinition,
} from './command/define.ts';
export type { ArgumentDefinition, CommandSource, Definition, OptionDefinition } from './command/definition.ts';
export { type EachReport, each } from './command/each.ts';
export { CommandError, CommandSuccess, CommandWarning } from './command/exits.ts';
export type { GlobalOptions } from './command/inference.ts';
export type { CommandIO } from './command/io.ts';
export { type Callback, callback, currentRun, sleep, startRun } from './command/runbook.ts';
export type { CallOptions, CallResult, ExecOptions, ExecResult, Verbosity } from './command/session.ts';
export type { CommandSpec } from './command/spec.ts';
export { defineTrait, type Trait } from './command/trait.ts';
export { inject, injectAsync } from './container/inject.ts';
export { type Tag, type Token, tag, token } from './container/keys.ts';
export { type Provider, provide } from './container/provider.ts';
export { Application } from './main/application.ts';
export type { WebhookEvent } from './notifications/webhook-events.ts';
export type { OutputEvent } from './output/events.ts';
export { download } from './output/functions/download.ts';
export { markdown } from './output/functions/markdown.ts';
export {
  alert,
  callout,
  clear,
  error,
  grid,
  info,
  intro,
  link,
  note,
  notify,
  outro,
  stream,
  table,
  title,
  warning,
} from './output/functions/messages.ts';
export { type ProgressBar, progress } from './output/functions/progress.ts';
export { type Spinner, spin, type Task, task } from './output/functions/task.ts';
export { type Styled, styled } from './output/styled.ts';
export type { BrowserContext } from './prompt/browser-part.ts';
export type { PromptDescription } from './prompt/description.ts';
export type { Field as FormField } from './prompt/form/fields.ts';
export { form } from './prompt/form/form.ts';
export { confirm, pause } from './prompt/kinds/confirm.ts';
export { type CustomPrompt, definePrompt } from './prompt/kinds/custom.ts';
export { datatable } from './prompt/kinds/datatable.ts';
export { date } from './prompt/kinds/date.ts';
export { file } from './prompt/kinds/file.ts';
export { number } from './prompt/kinds/number.ts';
export { multisearch, search } from './prompt/kinds/search.ts';
export { multiselect, select } from './prompt/kinds/select.ts';
export { autocomplete, suggest } from './prompt/kinds/suggest.ts';
export { password, text, textarea } from './prompt/kinds/text.ts';
export type { FrontEnd, Question } from './prompt/question.ts';
export type { ChosenFile } from './prompt/request.ts';
export type { ApplicationEvents } from './run/model/lifecycle.ts';
export type { PublicRecord as RunRecord, RunEvent, RunStatus } from './run/model/record.ts';
export type { HelpPage } from './terminal/help/page.ts';
