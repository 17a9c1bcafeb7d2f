// Lazy loaders: these packages build Unicode patterns and a segmenter, which takes longer than most commands.
module.exports = {
  loadWidth: () => require('fast-string-width').default,
  loadWrap: () => require('fast-wrap-ansi').wrapAnsi,
};
