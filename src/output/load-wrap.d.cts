import type { wrapAnsi } from 'fast-wrap-ansi';

declare function loadWrap(): typeof wrapAnsi;

export = loadWrap;
