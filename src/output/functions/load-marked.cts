// In CommonJS, a module can be loaded at first use without making that use async.
import type { Lexer } from 'marked' with { 'resolution-mode': 'import' };

module.exports = (): typeof Lexer => require('marked').Lexer;
