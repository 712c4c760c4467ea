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

/** This matches an escape sequence, or else captures a character that can be seen. */
// eslint-disable-next-line no-control-regex
const sequenceOrCharacter = /\x1b(?:\[[\d;:?]*)?.|([^\x00-\x20])/gu;

/** A cell of the screen. Its row counts from the top of all that has scrolled away. */
export interface Cell {
  x: number;
  y: number;
}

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

  cellAt(point: { x: number; y: number }): Cell | undefined {
    const { element, cols, rows, buffer } = this.terminal;
    const box = element?.querySelector(".xterm-screen")?.getBoundingClientRect();
    if (!box) return undefined;
    const x = Math.floor(((point.x - box.left) / box.width) * cols);
    const y = Math.floor(((point.y - box.top) / box.height) * rows);
    return { x, y: y + buffer.active.viewportY };
  }

  /** Returns the first selected cell, or else the last that shows a character. */
  chosenCell(): Cell {
    const selected = this.terminal.getSelectionPosition()?.start;
    if (selected) return selected;
    const { active } = this.terminal.buffer;
    const lengthOf = (y: number) => active.getLine(y)?.translateToString().trimEnd().length ?? 0;
    let y = active.length - 1;
    while (y > 0 && lengthOf(y) === 0) y--;
    return { x: Math.max(lengthOf(y) - 1, 0), y };
  }

  /** Selects the cell that lies this far from the chosen one. */
  moveChoice(by: Cell): void {
    const { terminal } = this;
    const { length, viewportY } = terminal.buffer.active;
    const from = this.chosenCell();
    const x = Math.min(Math.max(from.x + by.x, 0), terminal.cols - 1);
    const y = Math.min(Math.max(from.y + by.y, 0), length - 1);
    terminal.select(x, y, 1);
    if (y < viewportY || y >= viewportY + terminal.rows) terminal.scrollToLine(y);
  }

  /**
   * Finds the offset in the output of the character that a cell shows. A program can draw anywhere,
   * so the output is drawn again out of sight, with each character's offset as its colour.
   */
  async offsetOf({ x, y }: Cell): Promise<number | undefined> {
    const { cols, rows } = this.terminal;
    const unseen = new Terminal({ cols, rows, convertEol: true, logLevel: "off" });
    const coloured = this.wanted.replace(sequenceOrCharacter, (all, character, at: number) =>
      character ? `\x1b[38;2;${at >> 16};${(at >> 8) & 255};${at & 255}m${all}` : all,
    );
    await new Promise<void>((resolve) => unseen.write(coloured, resolve));
    const cell = unseen.buffer.active.getLine(y)?.getCell(x);
    const offset = cell?.getChars().trim() ? cell.getFgColor() : undefined;
    unseen.dispose();
    return offset;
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
