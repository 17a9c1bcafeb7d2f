import { scriptChannel } from './app/process/script-channel.ts';
import { setDefaultChannel } from './output/channel.ts';

setDefaultChannel(scriptChannel);

export { Application } from './app/application.ts';
export { type CommandLoader, type Config, defineConfig, type LazyCommand } from './app/config/config.ts';
export type { ExecuteOptions, ExecuteResult } from './app/execute.ts';
export type { Actor } from './command/actor.ts';
export { buildCommand, type CommandBuilder } from './command/builder.ts';
export type { ArgumentDefinition, CommandSource, Definition, OptionDefinition } from './command/definition.ts';
export { CommandError, CommandSuccess, CommandWarning } from './command/exits.ts';
export { Command, defineCommand, FlowCommand } from './command/forms.ts';
export type { GlobalOptions } from './command/inference.ts';
export type { CommandIO } from './command/io.ts';
export type { ExecOptions, ExecResult, Verbosity } from './command/session.ts';
export type { CommandSpec } from './command/spec.ts';
export { CuecardError, type ErrorCode } from './errors.ts';
export type { OutputEvent } from './output/events.ts';
export { styled } from './output/styled.ts';
export type { PromptDescription } from './prompt/description.ts';
export { confirm } from './prompt/kinds/confirm.ts';
export { multiselect, select } from './prompt/kinds/select.ts';
export { password, text } from './prompt/kinds/text.ts';
export type { FrontEnd, Question } from './prompt/question.ts';
export type { ApplicationEvents } from './run/lifecycle.ts';
export type { RunEvent, RunRecord, RunStatus } from './run/record.ts';
export type { HelpPage } from './terminal/help/page.ts';
