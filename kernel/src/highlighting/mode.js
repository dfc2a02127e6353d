// Colours grammars in CodeMirror, for JupyterLab and for the playground. It goes by the look of each word, and never decides what a text means.

const KEYWORD = /^(module|import|start|priority|layout|scanner|notation|example|corpus)\b(?!\s*(->|→))/;
const HEAD = /^[^\s:]+?(?=\s*(->|→|::=|=))/;
const ATTRIBUTE =
  /^\{(left|right|non-assoc|prefer|avoid|reject|bracket)\}|^\{(left|right|non-assoc|adds|removes|format):/;
const QUOTED = /^"(\\.|[^"\\])*"i?/;

/** The line's first word, which also says how to read the rest. */
function opening(stream, state) {
  const heading = stream.match(/^%%(\w+).*/);
  if (heading) {
    state.foreign = foreignMarks(heading[1]);
    return "meta";
  }
  if (stream.match(/^:[a-z?]+/)) {
    state.line = "options";
    return "keyword";
  }
  if (stream.match(/^\|/)) {
    return "operator";
  }
  state.line = "ebnf";
  if (stream.match(KEYWORD)) {
    return "keyword";
  }
  return stream.match(HEAD) ? "def" : declaration(stream, state);
}

/** A command's options, and then its text, which is in the user's language. */
function command(stream, state) {
  const marker = stream.match(/^<<(\w+)\s*$/);
  if (marker) {
    state.marker = marker[1];
    return "meta";
  }
  if (state.line === "options" && stream.match(/^--[a-z-]*/)) {
    return "attribute";
  }
  stream.match(/^\S+/);
  return null;
}

function declaration(stream, state) {
  if (state.line !== "textbook" && stream.match(/^(->|→)/)) {
    state.line = "textbook";
    return "operator";
  }
  if (stream.match(/^#.*/)) {
    return "comment";
  }
  if (stream.match(QUOTED)) {
    return "string";
  }
  if (stream.match(ATTRIBUTE)) {
    return "attribute";
  }
  if (state.line === "textbook") {
    if (stream.match(/^\|/)) {
      return "operator";
    }
    return /^[εϵλ]$/.test(stream.match(/^[^\s|]+/)[0]) ? "atom" : null;
  }
  if (stream.match(/^\/(\\.|\[(\\.|[^\]\\])*\]|[^/\\[])+\//)) {
    return "string-2";
  }
  if (stream.match(/^(::=|-\/-|[=|*+?>])/)) {
    return "operator";
  }
  stream.match(/^[\p{L}\p{N}_'′-]+|^./u);
  return null;
}

const SLASHES = { line: "//", blocks: ["/*", "*/"] };
/** For the names and extensions of each other notation: its comments, its keywords, and whether `[a-z]` is a set of characters. */
const FOREIGN = [
  [/^(y|yy|ypp|yacc|bison|l|ll|lex|c|h|cc|cpp|hpp)$/, { ...SLASHES, keyword: /^%[\w%{}-]+/ }],
  [
    /^(g4|antlr)$/,
    {
      ...SLASHES,
      keyword: /^(lexer|parser|grammar|import|options|tokens|channels|fragment|mode|returns|locals)\b|^@\w+/,
      hasSets: true,
    },
  ],
  [
    /^(sdf[12]?|def)$/,
    {
      line: "%%",
      keyword:
        /^(module|definition|imports|exports|hiddens|sorts|lexical|context-free|syntax|priorities|restrictions|start-symbols|variables|aliases)(?![\w-])/,
      hasSets: true,
    },
  ],
  [/^abnf$/, { line: ";", keyword: /^%[a-z][\w.-]*/i }],
  [/^eag$/, { line: "#" }],
  [/^(pest|tree-sitter|json|js)$/, SLASHES],
  [/^(bnf|ebnf|iso|wirth|w3c)$/, { line: "//", blocks: ["/*", "*/", "(*", "*)"] }],
];

function foreignMarks(notation) {
  return FOREIGN.find(([names]) => names.test(notation))?.[1] ?? null;
}

/** The rest of a comment that may go on over several lines. */
function blockComment(stream, state) {
  if (stream.skipTo(state.closer)) {
    stream.match(state.closer);
    state.closer = null;
  } else {
    stream.skipToEnd();
  }
  return "comment";
}

function foreign(stream, state) {
  const { line, blocks = [], keyword, hasSets } = state.foreign;
  if (stream.match(line)) {
    stream.skipToEnd();
    return "comment";
  }
  const opener = blocks.findIndex((mark, at) => at % 2 === 0 && stream.match(mark));
  if (opener >= 0) {
    state.closer = blocks[opener + 1];
    return blockComment(stream, state);
  }
  const isFirst = stream.column() === stream.indentation();
  if (stream.match(QUOTED) || stream.match(/^'(\\.|[^'\\])+'/)) {
    return "string";
  }
  if (hasSets && stream.match(/^\[(\\.|[^\]\\])*\]/)) {
    return "string-2";
  }
  if (keyword && stream.match(keyword)) {
    return "keyword";
  }
  if (isFirst && stream.match(/^([\w.-]+|<[^>]+>)(?=\s*(:|=(?!=)|→))/)) {
    return "def";
  }
  if (stream.match(/^(->|::=|[:;|*+?=])/)) {
    return "operator";
  }
  stream.match(/^\w+|^./u);
  return null;
}

/** A parser for `StreamLanguage`. A notation that it does not know is taken for gramlab's own. */
export function mode(notation) {
  const marks = foreignMarks(notation);
  return {
    name: "gramlab",
    languageData: {
      commentTokens: { line: marks?.line ?? "#" },
      // A prime is no quote.
      closeBrackets: { brackets: ['"'] },
    },
    startState: () => ({ line: "ebnf", isAtStart: true, foreign: marks, closer: null, marker: null }),
    token(stream, state) {
      state.isAtStart ||= stream.sol();
      if (state.marker) {
        const isEnd = stream.match(/^.*/)[0].trim() === state.marker;
        state.marker = isEnd ? null : state.marker;
        return isEnd ? "meta" : null;
      }
      if (state.closer) {
        return blockComment(stream, state);
      }
      if (stream.eatSpace()) {
        return null;
      }
      if (state.foreign) {
        return foreign(stream, state);
      }
      if (state.isAtStart) {
        state.isAtStart = false;
        return stream.match(/^#.*/) ? "comment" : opening(stream, state);
      }
      return state.line === "options" ? command(stream, state) : declaration(stream, state);
    },
  };
}
