import { formatCount } from '../output/amounts.ts';
import type { Origin, RunStatus } from '../run/record.ts';
import type { SignInProblem } from '../web/responses.ts';
import type { StepState } from './run/step-state.ts';

/** Everything the interface says. A translation is another object of this shape. */
export const words = {
  locale: 'en',
  product: 'Cuecard',

  shell: {
    skip: 'Skip to content',
    navigation: 'Main',
    signOut: 'Sign out',
    reconnecting: 'The server cannot be reached. Reconnecting…',
  },

  states: {
    loading: 'Loading…',
    failed: 'This could not be loaded',
    tryAgain: 'Try again',
    unreachable: 'The server cannot be reached. Try again in a moment.',
    unexpected: (status: number): string => `The server answered with status ${status}.`,
  },

  notFound: {
    page: { title: 'Page not found', text: 'There is nothing at this address.' },
    command: { title: 'Command not found', text: 'It does not exist, or it is not available to you in the browser.' },
    run: { title: 'Run not found', text: 'It may be somebody else’s, or it may have been deleted.' },
  },

  signIn: {
    title: 'Sign in',
    name: 'Name',
    password: 'Password',
    token: 'Access token',
    submit: 'Sign in',
    or: 'or',
    provider: 'single sign-on',
    withProvider: (name: string): string => `Continue with ${name}`,
    useToken: 'Use an access token',
    useAccount: 'Use your account',
    missingPassword: 'Enter your name and your password.',
    wrongPassword: 'The name or the password is not correct.',
    missingToken: 'Enter the access token.',
    wrongToken: 'That access token is not correct.',
    tooManyTries: 'Too many wrong tries. Try again in a few minutes.',
    atHost: 'Sign in to the site that this console is part of, then load this page again.',
    onlyLink: 'Open the one-time link that `web:serve` prints when it starts, or add an account with `web:users:add`.',
    problems: {
      expired: 'That sign-in link has been used already, or has expired.',
      failed: 'Signing in did not work. Try again, and tell an administrator if it keeps failing.',
      refused: 'Your account has no access to this console. Ask an administrator for it.',
    } satisfies Record<SignInProblem, string>,
  },

  inbox: {
    title: 'Approvals',
    lead: 'Runs that wait for a decision which you may take.',
    count: (count: number, more: boolean): string => (more ? `${count}+` : String(count)),
    none: 'Nothing to decide',
    noneText: 'Runs appear here when they need an approval from someone with your roles.',
    more: 'More are waiting. They appear as these are decided.',
  },

  commands: {
    title: 'Run command',
    lead: 'Choose a command to run, step by step.',
    search: 'Search commands',
    ungrouped: 'General',
    flow: 'Flow',
    count: (count: number): string => (count === 1 ? '1 command' : `${count} commands`),
    noMatch: 'No matching commands',
    noMatchText: (query: string): string => `No name or description contains “${query}”.`,
    none: 'No commands yet',
    noneText:
      'List the commands that the browser may run under `web.commands` in the application’s config. Some may need a role that you lack.',
    back: 'Back to command selection',
  },

  form: {
    arguments: 'Arguments',
    options: 'Options',
    noInput: 'This command takes no arguments or options.',
    start: 'Start command',
    required: 'Required',
    defaultsTo: (value: string): string => `Default: ${value}`,
    readsFrom: (variable: string): string => `If left empty, the server’s ${variable} is used.`,
    choose: 'Choose…',
    notSet: 'Not set',
    yes: 'Yes',
    no: 'No',
    valueOf: (label: string): string => `Value for ${label}`,
    item: (label: string, position: number): string => `${label} ${position}`,
    add: 'Add another',
    remove: (label: string): string => `Remove ${label}`,
  },

  run: {
    steps: 'Steps',
    position: (step: number, total: number): string => `Step ${step} of ${total}`,
    output: 'Output',
    table: 'Table',
    next: 'Next',
    back: 'Back',
    enterHint: 'or press `Enter`',
    modifierHint: (key: string): string => `or press \`${key}\` \`Enter\``,
    controlKey: 'Ctrl',
    formChanged: 'Your last change has updated the form. Check it, then go on.',
    working: 'Working…',
    queued: 'Waiting to start…',
    retried: 'Retried',
    emptyAnswer: 'Left empty',
    continued: 'Continued',
    wholeAnswer: 'The whole answer',
    showCleared: 'Show earlier output',
    hideCleared: 'Hide earlier output',
    trimmed: 'Earlier output is not shown here.',
    fullLog: 'Open the full log',
    details: 'View details',
    closeTab: 'You can close this tab, and return to the terminal.',
    startNew: 'Start new command',
    retry: 'Retry',
    again: 'Run again',
    retryUntil: (time: string): string => `It can be retried from where it stopped until ${time}.`,
    awaitsStarter: (name: string, label: string): string => `Waiting for ${name} to answer “${label}”.`,
    notExposed: 'This command is not available in the browser. Continue it in a terminal:',
  },

  approval: {
    title: 'Approval',
    askedBy: 'Asked by',
    roles: 'Needs the role',
    until: 'Open until',
    comment: 'Comment (optional)',
    approve: 'Approve',
    reject: 'Reject',
    decided: (approved: boolean, name: string): string => `${approved ? 'Approved' : 'Rejected'} by ${name}`,
    obstacles: {
      starter: 'Waiting for somebody else to decide.',
      token: 'Waiting for a decision. That needs a personal account, not a token.',
      role: 'Waiting for somebody with that role to decide.',
    },
  },

  choices: {
    filter: 'Filter',
    typeToSearch: 'Type to search…',
    searching: 'Searching…',
    results: (count: number): string => (count === 1 ? '1 result' : `${formatCount(count)} results`),
    firstResults: (count: number): string => `The first ${count} results. Type to narrow them down.`,
    noResults: 'No results',
    list: 'Options',
    chosen: 'Selected',
    chosenCount: (count: number, total: number): string => `${formatCount(count)} of ${formatCount(total)} selected`,
    added: (label: string): string => `Added ${label}`,
    removed: (label: string): string => `Removed ${label}`,
    selectAll: 'Select all',
    selectNone: 'Select none',
    selectMatches: 'Select matches',
    deselectMatches: 'Deselect matches',
  },

  number: {
    between: (min: number, max: number): string => `${min} to ${max}`,
    atLeast: (min: number): string => `${min} or more`,
    atMost: (max: number): string => `Up to ${max}`,
  },

  datatable: {
    choice: 'Choice',
    column: (position: number): string => `Column ${position}`,
    rows: (first: number, last: number, total: number): string =>
      `${formatCount(first)}–${formatCount(last)} of ${formatCount(total)}`,
    noRows: 'No matching rows',
    chosen: (row: string): string => `Selected: ${row}`,
    previous: 'Previous page',
    next: 'Next page',
  },

  file: {
    choose: 'Choose a file',
    orDrop: ' or drop it here',
    limits: (endings: string[], size: string): string => `${endings.join(', ') || 'Any kind'} · up to ${size}`,
    // These two stand in for the command's own refusals, to spare an upload, and are worded exactly like them.
    wrongEnding: (name: string, endings: string[]): string =>
      `"${name}" does not end in ${endings.join(', ').replace(/, (?=[^,]*$)/, ' or ')}.`,
    tooLarge: (name: string, size: string): string => `"${name}" is larger than ${size}.`,
    several: 'Drop one file only.',
    uploading: (name: string): string => `Uploading ${name}`,
    uploaded: (name: string): string => `Uploaded ${name}`,
  },

  output: {
    code: 'Code',
    list: 'List',
    log: 'Log',
    download: 'Download',
    savedAt: (path: string): string => `Saved at ${path}`,
    allowNotifications: 'Allow notifications',
    stepsDone: (count: string): string => `${count} done`,
    timeLeft: (time: string): string => `${time} left`,
    activityStates: { running: 'In progress', completed: 'Done', failed: 'Failed', cancelled: 'Stopped' },
    tones: { info: 'Information', success: 'Success', warning: 'Warning', error: 'Error', alert: 'Alert' },
  },

  cancel: {
    action: 'Cancel run',
    question: 'Cancel this run?',
    consequence: 'It stops where it is and cannot be continued. Steps that have finished are not undone.',
    dismiss: 'Keep run',
  },

  installer: {
    onlyLink:
      'This application is not installed yet. To install it, open the link that its server has printed in its log.',
    onward: 'Open the application',
    again: 'Start again',
  },

  reset: {
    action: 'Reset',
    question: 'Start over?',
    consequence: 'All answers are dropped, and the work so far is taken back.',
    dismiss: 'Keep going',
  },

  delete: {
    action: 'Delete run',
    question: 'Delete this run?',
    consequence: 'Its record, answers and output are removed for good.',
    dismiss: 'Keep run',
  },

  outcome: {
    completed: 'Command completed',
    failed: 'Command failed',
    cancelled: 'Command cancelled',
    interrupted: 'Command interrupted',
    completedIn: (duration: string): string => `Finished in ${duration}.`,
    failedAt: (step: string): string => `Failed at step “${step}”.`,
    cancelledAt: (step: string): string => `Cancelled at step “${step}”.`,
    interruptedAt: (step: string): string => `Interrupted at step “${step}”.`,
  },

  executions: {
    title: 'Executions',
    lead: 'Every recorded run, newest first.',
    filter: 'Filter by status',
    all: 'All',
    pages: 'Pages',
    newest: 'Newest',
    older: 'Older',
    none: 'No executions yet',
    noneText: 'Runs appear here as soon as they start, in the browser or in a terminal.',
    noMatch: 'No matching executions',
    noMatchText: 'There are no runs to show with this filter.',
    showAll: 'Show all executions',
    back: 'Back to executions',
  },

  history: {
    search: 'Search',
    searchHint: 'ID, command, user, input or error',
    since: 'From',
    until: 'To',
    anywhere: 'Anywhere',
    apply: 'Apply',
    clear: 'Clear',
    export: { csv: 'Export CSV', jsonl: 'Export JSON Lines' },
    chart: 'Runs a day',
    runs: (count: number): string => (count === 1 ? '1 run' : `${formatCount(count)} runs`),
    failures: (count: number): string => (count === 1 ? '1 failure' : `${formatCount(count)} failures`),
    busiest: (count: number): string => `At most ${formatCount(count)} a day`,
    partial: 'There are too many runs to count, so the oldest are left out. Narrow the filters to see them.',
    select: (command: string, time: string): string => `Select ${command}, started ${time}`,
    selectAll: 'Select all',
    delete: (count: number) => ({
      action: count === 1 ? 'Delete 1 run' : `Delete ${count} runs`,
      question: count === 1 ? 'Delete this run?' : `Delete these ${count} runs?`,
      consequence: 'Records, answers, output and files are removed for good.',
      dismiss: 'Keep',
    }),
    deleted: (count: number, skipped: number): string =>
      `Deleted: ${count}.${skipped > 0 ? ` Skipped, as still open or not yours to delete: ${skipped}.` : ''}`,
    timeline: 'Timeline',
  },

  log: {
    lead: (lines: number): string => (lines === 1 ? 'Full log, 1 line' : `Full log, ${formatCount(lines)} lines`),
    lines: 'Lines of the log',
    search: 'Search the log',
    find: 'Find',
    previous: 'Previous match',
    next: 'Next match',
    noMatch: 'No matches',
    match: (position: number, count: number, more: boolean): string =>
      `${formatCount(position)} of ${formatCount(count)}${more ? '+' : ''}`,
    start: 'Go to start',
    end: 'Go to end',
    follow: 'Follow the end',
  },

  execution: {
    open: 'Open run',
    continue: 'Continue run',
    summary: 'Summary',
    answers: 'Answers',
    input: 'Input',
    context: 'Context',
    result: 'Result',
    stack: 'Stack trace',
    noOutput: 'No output',
    noAnswers: 'Nothing has been answered.',
    noInput: 'No arguments or options.',
    noContext: 'The command has stored no state.',
    sources: { supplied: 'Given ahead', default: 'Default' },
  },

  facts: {
    id: 'Run ID',
    command: 'Command',
    status: 'Status',
    user: 'User',
    origin: 'Started from',
    started: 'Started',
    finished: 'Finished',
    duration: 'Duration',
    exitCode: 'Exit code',
    errorCode: 'Error code',
    expires: 'Expires',
  },

  time: {
    justNow: 'just now',
    milliseconds: (count: number): string => `${count}ms`,
    seconds: (count: number): string => `${count}s`,
    minutes: (minutes: number, seconds: number): string => `${minutes}m ${seconds}s`,
    hours: (hours: number, minutes: number): string => `${hours}h ${minutes}m`,
    days: (days: number, hours: number): string => `${days}d ${hours}h`,
  },

  statuses: {
    queued: 'Queued',
    running: 'Running',
    waiting: 'Waiting',
    completed: 'Completed',
    failed: 'Failed',
    cancelled: 'Cancelled',
    interrupted: 'Interrupted',
  } satisfies Record<RunStatus, string>,

  stepStates: {
    pending: 'Not started',
    current: 'In progress',
    completed: 'Done',
    failed: 'Failed',
    cancelled: 'Cancelled',
    interrupted: 'Interrupted',
  } satisfies Record<StepState, string>,

  origins: {
    terminal: 'Terminal',
    web: 'Web',
    mcp: 'MCP',
    schedule: 'Schedule',
  } satisfies Record<Origin, string>,
};
