// Colours gramlab's notation in JupyterLab 4 and Notebook 7.
//
// Those load an extension as a container of webpack's module federation: `init` is given the page's own packages, and `get`
// gives a module. This one needs nothing but those packages, so it has no build.

(() => {
  const NAME = "gramlab-highlighting";
  const KEYWORD = /^(module|import|start|priority|layout|scanner|notation|example|corpus)\b(?!\s*(->|→))/;
  const HEAD = /^[^\s:]+?(?=\s*(->|→|::=|=))/;
  const ATTRIBUTE =
    /^\{(left|right|non-assoc|prefer|avoid|reject|bracket)\}|^\{(left|right|non-assoc|adds|removes|format):/;
  const QUOTED = /^"(\\.|[^"\\])*"i?/;

  /** The line's first word, which also says how to read the rest. */
  function opening(stream, state) {
    if (stream.match(/^%%\w+.*/)) {
      state.isForeign = true;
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

  /** What the notations of Bison, ANTLR and SDF have in common. */
  function foreign(stream) {
    if (stream.match(/^(\/\/|%% ).*|^\/\*.*?\*\//)) {
      return "comment";
    }
    if (stream.match(QUOTED) || stream.match(/^'(\\.|[^'\\])+'/)) {
      return "string";
    }
    if (stream.match(/^%[\w%-]+/)) {
      return "keyword";
    }
    if (stream.match(/^[\w-]+(?=\s*:)/)) {
      return "def";
    }
    if (stream.match(/^(->|[:;|*+?])/)) {
      return "operator";
    }
    stream.match(/^\w+|^./u);
    return null;
  }

  const mode = {
    name: "gramlab",
    languageData: {
      commentTokens: { line: "#" },
      // A prime is no quote.
      closeBrackets: { brackets: ['"'] },
    },
    startState: () => ({ line: "ebnf", isAtStart: true, isForeign: false, marker: null }),
    token(stream, state) {
      state.isAtStart ||= stream.sol();
      if (state.marker) {
        const isEnd = stream.match(/^.*/)[0].trim() === state.marker;
        state.marker = isEnd ? null : state.marker;
        return isEnd ? "meta" : null;
      }
      if (stream.eatSpace()) {
        return null;
      }
      if (state.isForeign) {
        return foreign(stream);
      }
      if (state.isAtStart) {
        state.isAtStart = false;
        return stream.match(/^#.*/) ? "comment" : opening(stream, state);
      }
      return state.line === "options" ? command(stream, state) : declaration(stream, state);
    },
  };

  let packages;

  async function shared(name) {
    const [version] = Object.values(packages[name]);
    return (await version.get())();
  }

  async function plugin() {
    const { IEditorLanguageRegistry } = await shared("@jupyterlab/codemirror");
    const { LanguageSupport, StreamLanguage } = await shared("@codemirror/language");
    return {
      id: `${NAME}:plugin`,
      autoStart: true,
      requires: [IEditorLanguageRegistry],
      activate(_application, languages) {
        const support = new LanguageSupport(StreamLanguage.define(mode));
        languages.addLanguage({ name: "gramlab", mime: "text/x-gramlab", extensions: ["gram"], support });
      },
    };
  }

  window._JUPYTERLAB ??= {};
  window._JUPYTERLAB[NAME] = {
    init(scope) {
      packages = scope;
    },
    async get() {
      const module = { __esModule: true, default: await plugin() };
      return () => module;
    },
  };
})();
