import type { Presentation } from "../api/types";

/** Tells a student all that they are agreeing to. The VS Code extension asks in the same words. */
export function consentQuestion({ presenter, name, fromCheck }: Presentation): string {
  const what = fromCheck ? "the program of your last check" : `your program “${name}”`;
  return (
    `${presenter} asks to show ${what} to the class, with your name. ` +
    "You can stop the show at any time, but copies and handouts that were made of it stay."
  );
}
