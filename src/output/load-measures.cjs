// Evaluating these packages makes Unicode patterns and a text segmenter, which takes longer than most commands do.
module.exports = {
  loadWidth: () => require('fast-string-width').default,
  loadWrap: () => require('fast-wrap-ansi').wrapAnsi,
};
