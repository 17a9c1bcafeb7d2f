// `cuecard/register`, for `node --import`. It exports nothing to users: the file that the build writes calls this.

export { registerTypeScript } from '../../app/import-file.ts';
