// Runs a grammar.js, whose path and text come as JSON on standard input. The answer is the last two lines of standard
// output: what is known about its source or its failure, and then the grammar as a grammar.json has it.
const fs = require("node:fs");
const Module = require("node:module");
const paths = require("node:path");
const urls = require("node:url");

// Opened now, while a Node that was started ahead has time for that.
const output = process.stdout;
const { path, text } = JSON.parse(fs.readFileSync(0, "utf8"));
// The text of the function that made each rule, by which the rule is found in the file.
const functions = {};
const files = new Set();

class RustRegex {
  constructor(value) {
    this.value = value;
  }
}

function toRule(value) {
  if (typeof value === "string") return { type: "STRING", value };
  if (value instanceof RegExp) return { type: "PATTERN", value: value.source, flags: value.flags };
  if (value instanceof RustRegex) return { type: "PATTERN", value: value.value };
  if (typeof value?.type === "string") return value;
  throw new TypeError(`${Array.isArray(value) ? "a list" : String(value)} is no rule`);
}

// Array.map hands over an index and the array too.
function onlyRule(name, rules) {
  const isMapped = rules.length === 3 && typeof rules[1] === "number" && Array.isArray(rules[2]);
  if (rules.length > 1 && !isMapped) {
    throw new TypeError(`${name} takes one rule and is given ${rules.length}; seq(…) makes one of several`);
  }
  return toRule(rules[0]);
}

function wrapper(name, type) {
  return (...rules) => ({ type, content: onlyRule(name, rules) });
}

function ranking(name, type, hasDefault) {
  return (...given) => {
    const [value, ...rules] = hasDefault && given[1] == null ? [0, given[0]] : given;
    if (typeof value !== "number" && typeof value !== "string") {
      throw new TypeError(`the precedence of ${name} is ${typeof value === "object" ? "missing" : value}`);
    }
    return { type, value, content: onlyRule(name, rules) };
  };
}

const blank = () => ({ type: "BLANK" });
const sym = (name) => ({ type: "SYMBOL", name });
const choice = (...members) => ({ type: "CHOICE", members: members.map(toRule) });
// It has every name, so that those without a rule can be reported all at once.
const $ = new Proxy({}, { get: (_, name) => sym(name) });

function alias(rule, name) {
  const named = name?.type === "SYMBOL";
  if (!named && typeof name !== "string")
    throw new TypeError("an alias is a string or a name such as $.name");
  return { type: "ALIAS", content: toRule(rule), named, value: named ? name.name : name };
}

function call(what, maker, inherited) {
  if (typeof maker !== "function") throw new TypeError(`${what} must be a function, as in $ => …`);
  try {
    const made = maker.call($, $, inherited);
    if (made === undefined) throw new TypeError("the function returns nothing");
    return Array.isArray(made) ? made : toRule(made);
  } catch (error) {
    if (error instanceof Error) error.entry ??= what;
    throw error;
  }
}

function asList(what, value) {
  if (!Array.isArray(value)) throw Object.assign(new TypeError("a list is expected"), { entry: what });
  return value;
}

function grammar(...given) {
  const own = given.at(-1);
  const base = given.length > 1 ? given[0].grammar : { extras: [toRule(/\s/)] };
  files.add(caller());
  const rules = (list) => list.map(toRule);
  const names = (list) => rules(list).map((symbol) => symbol.name);
  const list = (key, convert, restore = (entry) => entry) => {
    const inherited = base[key] ?? [];
    return own[key] ? convert(asList(key, call(key, own[key], inherited.map(restore)))) : inherited;
  };
  const lists = (key, convert, restore) =>
    list(key, (all) => all.map((inner) => convert(asList(key, inner))), restore);
  const result = { name: own.name, rules: { ...base.rules }, reserved: { ...base.reserved } };
  for (const [name, maker] of Object.entries(own.rules ?? {})) {
    result.rules[name] = toRule(call(name, maker, base.rules?.[name]));
    functions[name] = maker.toString();
  }
  for (const [name, maker] of Object.entries(own.reserved ?? {})) {
    result.reserved[name] = rules(asList(name, call(name, maker, base.reserved?.[name])));
  }
  result.word = own.word ? call("word", own.word).name : base.word;
  result.extras = list("extras", rules);
  result.externals = list("externals", rules);
  result.inline = list("inline", names, sym);
  result.supertypes = list("supertypes", names, sym);
  result.conflicts = lists("conflicts", names, (conflict) => conflict.map(sym));
  result.precedences = lists("precedences", rules);
  return { grammar: result };
}

// The files, lines and columns on the stack of an error, as far as they are the user's.
function places(error) {
  // Below the making of an entry lies only the call of grammar(), and the entry's name is a better place.
  const [stack] = error?.entry ? String(error.stack).split(/\n\s+at (?:call|asList) /) : [error?.stack];
  const found = String(stack).matchAll(/(?:^|at |\()((?:file:|\/|[A-Z]:\\)[^\n]*?):(\d+)(?::(\d+))?\)?$/gm);
  return Array.from(found, ([, file, line, column]) => ({
    file: file.startsWith("file:") ? urls.fileURLToPath(file.replace(/^.*\(/, "")) : file,
    line: Number(line),
    column: Number(column ?? 1),
  }));
}

function caller() {
  return places(new Error())[0]?.file;
}

async function load() {
  if (!/^\s*(export|import)\s/m.test(text)) {
    const main = Object.assign(new Module(path), { filename: path });
    main.paths = Module._nodeModulePaths(paths.dirname(path));
    main._compile(text, path);
    return main.exports;
  }
  const url = urls.pathToFileURL(path).href;
  // An editor may have another text than the disk.
  if (!fs.existsSync(path) || fs.readFileSync(path, "utf8") !== text) {
    const loaded = JSON.stringify({ format: "module", source: text, shortCircuit: true });
    const hook = `export const load = (url, context, next) =>
      url === ${JSON.stringify(url)} ? ${loaded} : next(url, context);`;
    Module.register(`data:text/javascript,${encodeURIComponent(hook)}`);
  }
  return import(url);
}

function answer(about, result) {
  // A grammar comes before the one that it extends.
  const used = [...[...files].reverse(), ...Object.keys(require.cache)].filter(
    (file) => file && file !== path,
  );
  const lines = [{ ...about, files: [...new Set(used)] }, result].map((part) => JSON.stringify(part));
  output.write(`\n${lines.join("\n")}`, () => process.exit(0));
}

Object.assign(globalThis, {
  alias,
  blank,
  choice,
  grammar,
  RustRegex,
  sym,
  field: (name, rule) => ({ type: "FIELD", name, content: toRule(rule) }),
  optional: (...rules) => choice(onlyRule("optional", rules), blank()),
  prec: Object.assign(ranking("prec", "PREC"), {
    left: ranking("prec.left", "PREC_LEFT", true),
    right: ranking("prec.right", "PREC_RIGHT", true),
    dynamic: ranking("prec.dynamic", "PREC_DYNAMIC"),
  }),
  repeat: wrapper("repeat", "REPEAT"),
  repeat1: wrapper("repeat1", "REPEAT1"),
  reserved: (name, rule) => ({ type: "RESERVED", context_name: name, content: toRule(rule) }),
  seq: (...members) => ({ type: "SEQ", members: members.map(toRule) }),
  token: Object.assign(wrapper("token", "TOKEN"), {
    immediate: wrapper("token.immediate", "IMMEDIATE_TOKEN"),
  }),
});

load()
  .then((exported) => {
    const result = exported?.default?.grammar ?? exported?.grammar;
    if (!result) throw new Error("it exports no grammar, as module.exports = grammar({…}) would");
    answer({ functions }, result);
  })
  .catch((error) => {
    const failure = String(error?.message ?? error).split("\n")[0];
    answer({ failure, entry: error?.entry, ...places(error)[0] }, null);
  });
