// What a student does with a machine that the course has described in a file.
import { read as simpletronFile } from "../descriptions/course.mjs";

export { simpletronFile };

/** Returns the files of the Simpletron's example under these names. */
export function simpletronFiles(names) {
  return Object.fromEntries(names.map((name) => [name, simpletronFile(name.split("/").at(-1))]));
}

/** Checks the buggy program, and follows its failed case to the branch that is not taken. */
export async function debugAFailedCase(code) {
  await code.command("Steplab: Check");
  await code.pressInNotification(/1 of 3 points.*With input 3 8/, "Debug this failure");
  await code.machineView.getByText("The Simpletron", { exact: true }).waitFor();
  await code.questions.locator("[aria-current=step]", { hasText: /write\s+a/ }).waitFor();
  await code.questions.getByRole("button", { name: "Why did this run?" }).first().click();
  await code.chainRow("branchzero").waitFor();
}
