// What a user does and sees in the comments of an editor.
import { eventually } from "../support/steplab.mjs";
import { patienceSeconds } from "./workbench.mjs";

export function thread(code, words) {
  return code.editor.locator(".review-widget:visible", { hasText: words });
}

export function comment(code, words) {
  return thread(code, words).locator(".review-comment", { hasText: words });
}

/** An open thread hangs directly below its line. */
export async function waitForThreadBelow(code, words, line) {
  const isBelow = async () => {
    const boxes = [thread(code, words), code.sourceLine(line)].map((each) => each.boundingBox());
    const [widget, text] = await Promise.all(boxes);
    return widget && text && Math.abs(widget.y - text.y - text.height) < text.height / 2 + 1;
  };
  await eventually(isBelow, `"${words}" below ${line}`, patienceSeconds);
}

export async function leaveNote(code, line, text) {
  const row = await code.sourceLine(line).boundingBox();
  const y = row.y + row.height / 2;
  await code.page.mouse.move(row.x + 20, y);
  const gutter = await code.editor.locator(".comment-diff-added").first().boundingBox();
  await code.page.mouse.click(gutter.x + gutter.width / 2, y);
  const button = code.editor.getByRole("button", { name: "Leave Note" });
  await button.waitFor();
  await code.editor.locator(".review-widget .monaco-editor.focused").waitFor();
  await code.type(text);
  await button.click();
}

export async function reply(code, words, text) {
  await thread(code, words).getByRole("button", { name: "Reply…" }).click();
  await code.type(text);
  await thread(code, words)
    .getByRole("button", { name: /^Reply(?!…)/ })
    .click();
}

export async function pressInComment(code, words, button) {
  await comment(code, words).hover();
  await comment(code, words).getByRole("button", { name: button }).click();
}
