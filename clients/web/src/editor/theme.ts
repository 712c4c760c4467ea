import { EditorView } from "@codemirror/view";

/** CodeMirror's own squiggles are data: URLs, which the content security policy forbids. */
const squiggle = (colour: string) => ({
  backgroundImage: "none",
  textDecoration: `underline wavy ${colour}`,
  textDecorationSkipInk: "none",
  textUnderlineOffset: "3px",
});

export const editorTheme = EditorView.theme({
  "&": { height: "100%", color: "var(--ink)", backgroundColor: "var(--paper)" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { font: "13px/21px var(--mono)" },
  ".cm-content": { padding: "8px 0", caretColor: "var(--ink)" },
  ".cm-line": { padding: "0 12px 0 8px" },
  ".cm-placeholder": { color: "var(--faint-ink)" },

  ".cm-gutters": { border: "none", color: "var(--faint-ink)", backgroundColor: "var(--paper)" },
  ".cm-lineNumbers .cm-gutterElement": {
    position: "relative",
    minWidth: "42px",
    padding: "0 4px 0 22px",
    fontSize: "12px",
    lineHeight: "21px",
  },
  "&.cm-takes-breakpoints .cm-lineNumbers": { cursor: "pointer" },
  ".cm-lineNumbers .cm-gutterElement::before": {
    content: '""',
    position: "absolute",
    inset: "5px auto auto 7px",
    border: "5.5px solid var(--bad)",
    borderRadius: "50%",
    opacity: "0",
  },
  "&.cm-takes-breakpoints .cm-lineNumbers .cm-gutterElement:not(.cm-breakpoint):hover::before": {
    opacity: "0.35",
  },
  ".cm-lineNumbers .cm-gutterElement.cm-breakpoint::before": { opacity: "1" },
  ".cm-machine-code": { width: "var(--machine-code-width)", borderRight: "1px solid var(--rule)" },
  ".cm-machine-code .cm-gutterElement": {
    overflow: "hidden",
    paddingLeft: "6px",
    fontSize: "10.5px",
    lineHeight: "21px",
    textOverflow: "ellipsis",
    whiteSpace: "pre",
  },

  ".cm-visits .cm-gutterElement > div": {
    minWidth: "40px",
    marginRight: "2px",
    padding: "0 6px",
    color: "var(--ink)",
    backgroundColor:
      "color-mix(in srgb, var(--bad) calc(var(--heat) * var(--heat) * 38%), transparent)",
    fontSize: "11px",
    textAlign: "right",
    cursor: "pointer",
  },

  ".cm-never-ran": { opacity: "0.45" },
  ".cm-involved": {
    backgroundColor: "color-mix(in srgb, var(--label) 11%, transparent)",
    boxShadow: "inset 3px 0 var(--label)",
  },
  ".cm-current-line": {
    opacity: "1",
    backgroundColor: "var(--current-wash)",
    boxShadow: "inset 3px 0 var(--current)",
    outline: "1px solid transparent",
  },
  ".cm-hazard": { backgroundColor: "var(--bad-wash)", boxShadow: "inset 3px 0 var(--bad)" },

  ".token-keyword": { color: "var(--accent)", fontWeight: "600" },
  ".token-macro": { color: "var(--warn)" },
  ".token-function": { color: "var(--label)" },
  ".token-number": { color: "var(--number)" },
  ".token-string": { color: "var(--good)" },
  ".token-comment": { color: "var(--faint-ink)" },

  ".cm-lintRange-error": squiggle("var(--bad)"),
  ".cm-lintRange-warning": squiggle("var(--warn)"),
  ".cm-lintRange-info, .cm-lintRange-hint": squiggle("var(--faint-ink)"),
  ".cm-tooltip": {
    maxWidth: "min(480px, 90vw)",
    border: "1px solid var(--rule)",
    borderRadius: "6px",
    backgroundColor: "var(--paper)",
    boxShadow: "var(--shadow)",
    font: "13px/1.45 var(--sans)",
  },
  ".cm-tooltip code, .cm-tooltip pre": { fontFamily: "var(--mono)" },
  ".cm-tooltip.cm-tooltip-autocomplete > ul": { fontFamily: "var(--mono)" },
  ".cm-tooltip-autocomplete ul li[aria-selected]": {
    color: "var(--on-accent)",
    backgroundColor: "var(--accent-fill)",
  },
  ".cm-completionIcon": { display: "none" },
  ".cm-panels": { color: "var(--ink)", backgroundColor: "var(--desk)", borderColor: "var(--rule)" },
  ".cm-textfield, .cm-button": {
    border: "1px solid var(--field-rule)",
    borderRadius: "4px",
    color: "var(--ink)",
    background: "var(--field)",
    fontSize: "13px",
  },
  ".cm-panel button[name=close], .cm-dialog-close": { color: "var(--ink)" },
  ".cm-searchMatch": { backgroundColor: "var(--accent-wash)" },
  ".cm-searchMatch-selected": { backgroundColor: "var(--current-wash)" },
});
