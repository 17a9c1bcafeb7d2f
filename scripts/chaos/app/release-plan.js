// What the runbook and its checks both need to know.
export const STEPS = ['prepare', 'build', 'migrate', 'deploy', 'verify'];
export const ROWS = Array.from({ length: 40 }, (_, index) => `row ${index}`);
export const CONCURRENCY = 4;
export const HOSTS = ['north', 'south', 'west'];
