// In CommonJS, a module can be loaded at first use without making that use async.
module.exports = () => require('marked').Lexer;
