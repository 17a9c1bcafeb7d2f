export interface ExitOptions {
  exitCode?: number;
  cause?: unknown;
}

/** Throw one from any depth to end the command with a message and an exit code. Only `-v` shows its stack. */
export abstract class CommandExit extends Error {
  abstract readonly tone: 'error' | 'warning' | 'success';
  readonly exitCode: number;

  constructor(message: string, options: ExitOptions, defaultExitCode: number) {
    super(message, 'cause' in options ? { cause: options.cause } : undefined);
    this.name = new.target.name;
    this.exitCode = options.exitCode ?? defaultExitCode;
  }
}

/** Ends a command with an error. The exit code is 1 unless another is given. */
export class CommandError extends CommandExit {
  readonly tone = 'error';

  constructor(message: string, options: ExitOptions = {}) {
    super(message, options, 1);
  }
}

/** Ends a command with a warning. The exit code is 0 unless another is given. */
export class CommandWarning extends CommandExit {
  readonly tone = 'warning';

  constructor(message: string, options: ExitOptions = {}) {
    super(message, options, 0);
  }
}

/** Ends a command with a message of success. The exit code is 0 unless another is given. */
export class CommandSuccess extends CommandExit {
  readonly tone = 'success';

  constructor(message: string, options: ExitOptions = {}) {
    super(message, options, 0);
  }
}
