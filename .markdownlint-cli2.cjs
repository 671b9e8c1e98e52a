// A rule that reports each line of prose that matches a pattern.
function forbid(name, description, pattern) {
  const codeAndLinkTargets = /`[^`]*`|\]\([^)]*\)/g;
  return {
    names: [name],
    description,
    tags: ["editing"],
    parser: "markdownit",
    function({ lines, parsers }, onError) {
      const fences = parsers.markdownit.tokens.filter((token) => token.type === "fence");
      lines.forEach((line, index) => {
        const isCode = fences.some(({ map: [start, end] }) => start <= index && index < end);
        // The linter shows a comment's text as dots.
        const isComment = line.startsWith("<!--");
        const found = !isCode && !isComment && pattern.exec(line.replace(codeAndLinkTargets, (text) => text.length));
        if (found) {
          onError({ lineNumber: index + 1, context: found[0] });
        }
      });
    },
  };
}

module.exports = {
  globs: ["*.md", "docs/*.md"],
  config: {
    // A sentence takes one line, however long.
    "line-length": false,
  },
  customRules: [
    forbid("doubled-text", "The same words stand twice in a row", /([^-]{16,}) ?\1/),
    forbid("joined-sentences", "A sentence starts with no space before it", /\b[a-z]{2,}\.(?!md\b)[A-Za-z]+ [a-z]/),
  ],
};
