// A full-screen program in a terminal of its own, which tmux provides.
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { eventually, execute, findTool, scratch } from "./steplab.mjs";

export const needsTerminal = { skip: !findTool("tmux") && "tmux is not installed" };

/** It ends with the test `t`. The options are those of `spawn`. */
export async function startTerminal(t, command, options) {
  const socket = path.join(scratch(), "tmux");
  const tmux = (...args) =>
    execute("tmux", ["-u", "-f", "/dev/null", "-S", socket, ...args], options);
  await tmux("new-session", "-d", "-x", "120", "-y", "40", ...command);
  t.after(() => tmux("kill-server"));

  /** The keys go by tmux's names. Escape would join a key that followed it at once. */
  async function press(...keys) {
    for (const key of keys) {
      await tmux("send-keys", key);
      await sleep(150);
    }
  }

  function shows(...patterns) {
    let screen;
    const probe = async () => {
      screen = (await tmux("capture-pane", "-p")).stdout;
      return patterns.every((pattern) => pattern.test(screen));
    };
    return eventually(probe, { toString: () => `${patterns.join(" and ")} in\n${screen}` });
  }
  return {
    press,
    shows,
    type: (line) => press(line, "Enter"),
    /** Resolves to the screen with the sequences that colour it. */
    styled: async () => (await tmux("capture-pane", "-p", "-e")).stdout,
    /** Resolves to one of tmux's formats, such as `#{cursor_flag}`. */
    format: async (text) => (await tmux("display-message", "-p", text)).stdout.trim(),
  };
}
