import type { Lexer } from 'marked' with { 'resolution-mode': 'import' };

declare function loadLexer(): typeof Lexer;

export = loadLexer;
