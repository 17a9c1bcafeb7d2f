import type stringWidth from 'fast-string-width' with { 'resolution-mode': 'import' };
import type { wrapAnsi } from 'fast-wrap-ansi' with { 'resolution-mode': 'import' };

declare const loaders: { loadWidth(): typeof stringWidth; loadWrap(): typeof wrapAnsi };

export = loaders;
