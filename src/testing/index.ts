export { type CommandTest, testCommand } from './command-test.ts';
export type { TestResult } from './perform.ts';
