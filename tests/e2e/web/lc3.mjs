// LC-3 programs, and the terminal of the Machine view as a user sees it.
import { eventually } from "../support/steplab.mjs";

/** Clears the screen for each key, and shows all the keys so far in red. A full stop ends it. */
export const tally = `        .ORIG x3000
        LEA R1, keys
draw    LEA R0, top
        PUTS
        LEA R0, keys
        PUTS
        GETC
        STR R0, R1, #0
        ADD R1, R1, #1
        LD R2, stop
        ADD R2, R2, R0
        BRnp draw
        HALT
stop    .FILL #-46
top     .STRINGZ "\\e[2J\\e[H\\e[31m>"
keys    .BLKW 40
        .END
`;

/** Polls the keyboard itself, which only a program that ignores privilege may do. */
export const poller = `        .ORIG x3000
poll    LDI R0, status
        BRzp poll
        LDI R0, data
        OUT
        HALT
status  .FILL xFE00
data    .FILL xFE02
        .END
`;

export const main = `        .ORIG x3000
        LD R1, entry
        JSRR R1
        HALT
entry   .FILL x4000
        .END
`;

/** `main` calls this. Its line 3 is a trap. */
export const library = (word) => `        .ORIG x4000
greet   LEA R0, word
        PUTS
        RET
word    .STRINGZ "${word}"
        .END
`;

/** Gives a classic object file, which holds its origin and then its words. */
export function objectFile(...words) {
  return Buffer.from(words.flatMap((word) => [word >> 8, word & 0xff]));
}

export const keyboard = (view) => view.getByLabel("Keys for the program");
export const hasKeyboardFocus = (view) =>
  view.locator(".xterm textarea:focus").waitFor({ state: "attached" });

export async function screenOf(view) {
  const rows = await view.locator(".xterm-rows > div").allTextContents();
  return rows
    .map((row) => row.replaceAll("\u00a0", " ").trimEnd())
    .join("\n")
    .trimEnd();
}

/** Waits until the terminal shows exactly this text, or one that matches. */
export function screenShows(view, wanted) {
  const fits = (text) => (wanted instanceof RegExp ? wanted.test(text) : text === wanted);
  return eventually(async () => fits(await screenOf(view)), `${wanted} in the terminal`);
}
