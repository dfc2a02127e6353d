// Colours gramlab's notation in JupyterLab 4 and Notebook 7.
//
// Those load an extension as a container of webpack's module federation: `init` is given the page's own packages, and `get`
// gives a module. This one needs nothing but those packages and `mode.js`, so it has no build.

(() => {
  const NAME = "gramlab-highlighting";
  const MODE = new URL("mode.js", document.currentScript.src);

  let packages;

  async function shared(name) {
    const [version] = Object.values(packages[name]);
    return (await version.get())();
  }

  async function plugin() {
    const { IEditorLanguageRegistry } = await shared("@jupyterlab/codemirror");
    const { LanguageSupport, StreamLanguage } = await shared("@codemirror/language");
    const { mode } = await import(MODE);
    return {
      id: `${NAME}:plugin`,
      autoStart: true,
      requires: [IEditorLanguageRegistry],
      activate(_application, languages) {
        const support = new LanguageSupport(StreamLanguage.define(mode("gram")));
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
