// Only this file uses xterm.js, which is large, so `screenLoader` fetches it on demand.
import { FitAddon } from "@xterm/addon-fit";
import { Terminal, type ITheme } from "@xterm/xterm";

import "@xterm/xterm/css/xterm.css";

import { withAdoptedStyles } from "./adopted-styles";

/** Programs choose their colours for a dark screen, so it is dark in a light theme too. */
// prettier-ignore
const theme: ITheme = {
  background: "#0c0f14", foreground: "#e2e7ef", cursor: "#f0bc4a", selectionBackground: "#3868e0",
  black: "#0c0f14", red: "#f0616d", green: "#3fc380", yellow: "#e5b93c",
  blue: "#5b8cff", magenta: "#c586f5", cyan: "#3fc1d6", white: "#d0d6e0",
  brightBlack: "#7b8698", brightRed: "#ff8589", brightGreen: "#6fe3a5", brightYellow: "#ffd866",
  brightBlue: "#8fb2ff", brightMagenta: "#dcb0ff", brightCyan: "#7fe3f0", brightWhite: "#ffffff",
};

/** A reset that is part of the text shows no empty screen before what follows it. */
const reset = "\x1bc\x1b[?25h";

/** The page keeps the function keys, Tab and all shortcuts, which include copy and paste. */
function isForProgram({ key, ctrlKey, metaKey, altKey }: KeyboardEvent): boolean {
  // Windows reports AltGr, which types characters, as Ctrl with Alt.
  return !/^(F\d+|Tab)$/.test(key) && !metaKey && (!ctrlKey || altKey);
}

/**
 * Shows a program's output, and reports the keys that are typed. The server has removed all from
 * the output but what draws, so nothing in it can make xterm.js answer.
 */
export class Screen {
  private readonly terminal: Terminal;
  private readonly fitter = new FitAddon();
  private readonly resizes = new ResizeObserver(() => this.fit());
  private wanted = "";
  private drawn?: string;
  private isDrawing = false;

  constructor(host: HTMLElement, onKeys: (keys: string) => void) {
    const { fontFamily, fontSize } = getComputedStyle(host);
    Terminal.strings.promptLabel = "Keys for the program";
    const terminal = (this.terminal = new Terminal({
      ...{ theme, fontFamily, fontSize: parseFloat(fontSize) },
      convertEol: true,
      minimumContrastRatio: 4.5,
      screenReaderMode: true,
      altClickMovesCursor: false,
      logLevel: "off",
    }));
    terminal.loadAddon(this.fitter);
    withAdoptedStyles(() => terminal.open(host));
    terminal.attachCustomKeyEventHandler(isForProgram);
    // Courses teach that the Backspace key is ASCII's backspace, where a terminal sends DEL.
    terminal.onData((keys) => onKeys(keys.replaceAll("\x7f", "\b")));
    this.fit();
    this.resizes.observe(host);
  }

  dispose(): void {
    this.resizes.disconnect();
    this.terminal.dispose();
  }

  focus(): void {
    this.terminal.focus();
  }

  /** Takes all the output up to the machine's step, which may lie before the one shown. */
  show(output: string): void {
    this.wanted = output;
    this.draw();
  }

  /** A text that comes while another is drawn replaces any that waits, so no flood piles up. */
  private draw(): void {
    const { wanted, drawn } = this;
    if (this.isDrawing || wanted === drawn) return;
    const goesOn = drawn !== undefined && wanted.startsWith(drawn);
    this.drawn = wanted;
    this.isDrawing = true;
    this.terminal.write(goesOn ? wanted.slice(drawn.length) : reset + wanted, () => {
      this.isDrawing = false;
      this.draw();
    });
  }

  /** Where a program has put its text depends on the size, so all is drawn again. */
  private fit(): void {
    const { cols, rows } = this.terminal;
    this.fitter.fit();
    if (cols === this.terminal.cols && rows === this.terminal.rows) return;
    this.drawn = undefined;
    this.draw();
  }
}
