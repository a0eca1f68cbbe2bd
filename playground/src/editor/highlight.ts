// Colours for the four languages. It only sorts words: what a program means, and its errors, come from the library.

import { HighlightStyle, StreamLanguage, syntaxHighlighting, type StringStream } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";

interface Lexicon {
  keywords: string;
  constants: string;
  /** More rules, each for one kind of token. They are tried first. */
  rules: [RegExp, string][];
}

const LEXICONS: Record<string, Lexicon> = {
  tip: {
    keywords: "var if else while return output input error alloc malloc assert poly",
    constants: "null true false",
    rules: [],
  },
  while: {
    keywords: `begin end proc procedure is val res call if then else fi endif while do od done endwhile for to skip
      not and or malloc print write output read input break continue var program`,
    constants: "nil true false tt ff",
    rules: [
      [/^#.*|^\(\*.*?\*\)/, "comment"],
      [/^is-nil\b/, "keyword"],
      [/^\^\{?\w+'*\}?|^@\w+/, "meta"],
    ],
  },
  lambda: { keywords: "", constants: "", rules: [[/^[λ\\.]/, "keyword"]] },
  c: {
    keywords: `auto break case char const continue default do double else enum extern float for goto if inline int
      long register return short signed sizeof static struct switch typedef union unsigned void volatile while _Bool`,
    constants: "NULL true false",
    rules: [
      [/^#\s*include\s*<[^>]*>|^#\s*\w+/, "meta"],
      [/^(u?int\d+|size)_t\b/, "keyword"],
      [/^'(\\.|[^\\'])*'/, "string"],
    ],
  },
};

const COMMON: [RegExp, string][] = [
  [/^\/\/.*/, "comment"],
  [/^"(\\.|[^\\"])*"?/, "string"],
  [/^\d\w*/, "number"],
];

const COLOURS = HighlightStyle.define([
  { tag: tags.keyword, class: "token-keyword" },
  { tag: [tags.number, tags.atom], class: "token-constant" },
  { tag: tags.string, class: "token-string" },
  { tag: tags.meta, class: "token-meta" },
  { tag: tags.comment, class: "token-comment" },
]);

export function highlighting(language: string): Extension {
  const lexicon = LEXICONS[language] ?? { keywords: "", constants: "", rules: [] };
  const [keywords, constants] = [lexicon.keywords.split(/\s+/), lexicon.constants.split(/\s+/)];
  const rules = [...lexicon.rules, ...COMMON];
  const token = (stream: StringStream, state: { inComment: boolean }): string | null => {
    if (state.inComment || stream.match("/*")) {
      state.inComment = !stream.match(/^.*?\*\//);
      if (state.inComment) stream.skipToEnd();
      return "comment";
    }
    const rule = rules.find(([pattern]) => stream.match(pattern));
    if (rule) return rule[1];
    if (!stream.match(/^\w+/)) stream.next();
    if (keywords.includes(stream.current())) return "keyword";
    return constants.includes(stream.current()) ? "atom" : null;
  };
  const languageData = { commentTokens: { line: "//" } };
  const parser = StreamLanguage.define({ token, startState: () => ({ inComment: false }), languageData });
  return [parser, syntaxHighlighting(COLOURS)];
}
