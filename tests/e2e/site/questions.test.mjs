// The questions about a run, answered by the engine inside the page.
import { readFileSync } from "node:fs";
import { test } from "node:test";

import { example } from "../support/steplab.mjs";
import { currentLine, holds, shows, tile } from "../web/pages.mjs";
import {
  answers,
  becomes,
  clickText,
  goToRow,
  openTab,
  output,
  runToEnd,
  tableRows,
} from "../web/questions.mjs";
import { needsSite, openSite, openSource } from "./site.mjs";

test("a wrong output is followed to its cause with no server", needsSite, async (t) => {
  const { page } = await openSite(t);
  await openSource(page, "buggy.mas", readFileSync(example("marie/buggy.mas"), "utf8"));
  await runToEnd(page);
  await page.getByTitle("Output at step 53").waitFor();
  await clickText(output(page), "0");
  await answers(page, /^Output 1 is 0 because line 21/);
  await goToRow(page, "line 10");
  await shows(currentLine(page), "StoreI");
  await holds(page, "balance", 100);

  await tile(page, "balance").click();
  await openTab(page, "Writes");
  await becomes(() => tableRows(page), ["44|line 10|StoreI pointer|100|0"]);
  await openTab(page, "Visits");
  await answers(page, "on line 10 ran 5 times. This is visit 5.");
  await openTab(page, "Trace");
  await shows(page.locator("tr[aria-current]"), /^439Clear/);
});
