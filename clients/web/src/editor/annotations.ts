import { LSPPlugin } from "@codemirror/lsp-client";
import { RangeSet, StateEffect, StateField, type Extension, type Text } from "@codemirror/state";
import { Decoration, EditorView, gutter, GutterMarker, ViewPlugin } from "@codemirror/view";
import type { InlayHint, SemanticTokens } from "vscode-languageserver-protocol";

import type { LanguageClient } from "./language-client";

/** The server is asked once typing has paused for this long. */
const debounceMs = 80;

class MachineCode extends GutterMarker {
  constructor(private readonly text: string) {
    super();
  }

  override eq(other: MachineCode): boolean {
    return other.text === this.text;
  }

  override toDOM(): Node {
    return Object.assign(document.createElement("span"), {
      textContent: this.text,
      title: `Address and machine code: ${this.text}`,
    });
  }
}

interface Annotations {
  colours: RangeSet<Decoration>;
  codes: RangeSet<MachineCode>;
}

const setAnnotations = StateEffect.define<Annotations>();

const annotationField = StateField.define<Annotations>({
  create: () => ({ colours: RangeSet.empty, codes: RangeSet.empty }),
  update: ({ colours, codes }, { changes, effects }) =>
    effects.find((effect) => effect.is(setAnnotations))?.value ?? {
      colours: colours.map(changes),
      codes: codes.map(changes),
    },
});

/** Shows colours and machine code. Both come from the server, as the editor knows no ISA. */
export function serverAnnotations(language: LanguageClient): Extension {
  const requester = ViewPlugin.define((view) => {
    let timer: ReturnType<typeof setTimeout>;
    const askSoon = () => {
      clearTimeout(timer);
      // A request that a dropped connection leaves unanswered is sent again on the next one.
      timer = setTimeout(() => void annotate(view).catch(() => undefined), debounceMs);
    };
    const stopListening = language.subscribe(askSoon);
    askSoon();
    return {
      update: ({ docChanged }) => docChanged && askSoon(),
      destroy() {
        stopListening();
        clearTimeout(timer);
      },
    };
  });
  return [
    requester,
    annotationField,
    EditorView.decorations.from(annotationField, ({ colours }) => colours),
    gutter({
      class: "cm-machine-code",
      markers: ({ state }) => state.field(annotationField).codes,
    }),
  ];
}

async function annotate(view: EditorView): Promise<void> {
  const plugin = LSPPlugin.get(view);
  const capabilities = plugin?.client.serverCapabilities;
  if (!plugin || !capabilities) return;
  const { doc } = view.state;
  const textDocument = { uri: plugin.uri };
  const range = { start: plugin.toPosition(0), end: plugin.toPosition(doc.length) };
  plugin.client.sync();
  const [tokens, hints] = await Promise.all([
    plugin.client.request<object, SemanticTokens | null>("textDocument/semanticTokens/full", {
      textDocument,
    }),
    plugin.client.request<object, InlayHint[] | null>("textDocument/inlayHint", {
      textDocument,
      range,
    }),
  ]);
  if (view.state.doc !== doc) return;
  const types = capabilities.semanticTokensProvider?.legend.tokenTypes ?? [];
  const colours = coloursOf(doc, tokens?.data ?? [], types);
  view.dispatch({ effects: setAnnotations.of({ colours, codes: codesOf(doc, hints ?? []) }) });
}

/** Each token is five numbers, of which the first two are relative to the token before. */
function coloursOf(doc: Text, data: number[], types: string[]): RangeSet<Decoration> {
  const marks = types.map((type) => Decoration.mark({ class: `token-${type}` }));
  const ranges = [];
  for (let index = 0, line = 1, column = 0; index < data.length; index += 5) {
    const [down = 0, right = 0, length = 0, type = 0] = data.slice(index, index + 4);
    line += down;
    column = down > 0 ? right : column + right;
    const from = doc.line(line).from + column;
    const mark = marks[type];
    if (mark && length > 0) ranges.push(mark.range(from, from + length));
  }
  return RangeSet.of(ranges, true);
}

function codesOf(doc: Text, hints: InlayHint[]): RangeSet<MachineCode> {
  const ranges = hints.map(({ label, position }) => {
    const text = typeof label === "string" ? label : label.map(({ value }) => value).join("");
    return new MachineCode(text.trim()).range(doc.line(position.line + 1).from);
  });
  return RangeSet.of(ranges, true);
}
