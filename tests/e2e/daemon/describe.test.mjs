// The manual page and the completions, read by man and by the real shells.
import assert from "node:assert/strict";
import { test } from "node:test";

import { execute, findTool, scratch, steplab } from "../support/steplab.mjs";

const needs = (tool) => ({ skip: !findTool(tool) && `${tool} is not installed` });

async function description(format) {
  return `${scratch({ file: (await steplab(["describe", format])).stdout })}/file`;
}

test("the manual page holds every command and option of --help", needs("man"), async () => {
  const page = await execute("man", ["--warnings", "--local-file", await description("man")]);
  assert.equal(page.stderr, "");
  const commands = (await steplab(["--help"])).stdout
    .split("Subcommands:")[1]
    .match(/(?<=^ {2})[a-z-]+/gm);
  assert.ok(commands.includes("serve"));
  for (const command of commands) {
    const section = new RegExp(`^ {3}steplab ${command}\\b.*\\n(( {4}.*)?\\n)*`, "m").exec(
      page.stdout,
    );
    assert.ok(section, command);
    const { stdout } = await steplab([command, "--help"]);
    for (const option of stdout.match(/(?<=^ {2})--[a-z-]+/gm) ?? [])
      assert.ok(section[0].includes(option), option);
  }
});

/** Each prints what its shell offers for the line in `$LINE`, with the script in `$SCRIPT`. */
const completers = {
  bash: `source $SCRIPT; read -ra COMP_WORDS <<<"$LINE."; COMP_CWORD=$((\${#COMP_WORDS[@]} - 1))
    _steplab steplab "\${COMP_WORDS[-1]%.}" "\${COMP_WORDS[-2]}"; printf '%s\\n' "\${COMPREPLY[@]}"`,
  zsh: `words=("\${(@s: :)LINE}"); CURRENT=$#words
    _describe() { print -l -- \${(M)\${\${(P)2}%%:*}:#$words[-1]*} }; () { source $SCRIPT }`,
  fish: "source $SCRIPT; complete --do-complete $LINE | cut -f 1",
};

for (const [shell, completer] of Object.entries(completers)) {
  test(`${shell} completes commands, verbs, options and values`, needs(shell), async () => {
    const home = scratch();
    const env = { PATH: process.env.PATH, HOME: home, SCRIPT: await description(shell) };
    for (const [line, offers] of [
      ["steplab ser", ["serve"]],
      ["steplab lab --json re", ["reissue", "remove", "remove-isa", "rename", "revoke"]],
      ["steplab lab delete x --y", ["--yes"]],
      ["steplab serve --tls", ["--tls-cert", "--tls-key"]],
      ["steplab serve --log-level ", ["debug", "error", "info", "off", "warning"]],
      ["steplab describe z", ["zsh"]],
    ]) {
      const { stdout, stderr } = await execute(shell, ["-c", completer], {
        cwd: scratch(),
        env: { ...env, LINE: line },
      });
      assert.deepEqual(stdout.trim().split("\n").sort(), offers, `${line}: ${stdout}${stderr}`);
    }
  });
}
