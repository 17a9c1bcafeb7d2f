// Evaluating this package makes a text segmenter, which takes longer than most commands do.
module.exports = () => require('fast-wrap-ansi').wrapAnsi;
