import type { ComponentChildren } from "preact";
import { useEffect } from "preact/hooks";

import { withErrorNotice, overlays } from "../shell/overlays";
import { Button } from "../ui/button";
import type { IconName } from "../ui/icon";
import { useStore } from "../ui/store";
import { speeds, type RunControl } from "./run-control";
import type { Workspace } from "./workspace";

interface Command {
  name: string;
  icon: IconName;
  keys: string[];
  hint: string;
  isEnabled: boolean;
  run(): Promise<void>;
  isPrimary?: boolean;
  showsName?: boolean;
}

interface Props {
  workspace: Workspace;
  control: RunControl;
  children: ComponentChildren;
}

export function Toolbar({ workspace, control, children }: Props) {
  const { speed } = useStore(control);
  const groups = commandsFor(workspace, control);
  useShortcuts(groups.flat());
  const speedLabel =
    speed === Infinity ? "Full speed" : `${speed} ${speed === 1 ? "step" : "steps"}/s`;

  return (
    <div class="toolbar" role="group" aria-label="Run controls">
      {groups.map((commands, group) => (
        <div key={group} class="button-group">
          {commands.map(
            ({ name, icon, keys, hint, isEnabled, run, isPrimary, showsName }, index) => (
              <Button
                key={index}
                kind={isPrimary ? "primary" : undefined}
                icon={icon}
                label={name}
                hint={`${hint} (${keys.join(" or ")})`}
                disabled={!isEnabled}
                onClick={withErrorNotice(run)}
              >
                {showsName && name}
              </Button>
            ),
          )}
        </div>
      ))}
      <label class="speed">
        <input
          type="range"
          aria-label="Speed"
          aria-valuetext={speedLabel}
          max={speeds.length - 1}
          value={speeds.indexOf(speed)}
          onInput={({ currentTarget }) =>
            control.setSpeed(speeds[currentTarget.valueAsNumber] ?? 1)
          }
        />
        <span>{speedLabel}</span>
      </label>
      <span class="spacer" />
      {children}
    </div>
  );
}

function commandsFor(workspace: Workspace, control: RunControl): Command[][] {
  const state = workspace.model.value.machineData?.state;
  const { isAttached } = workspace.session.value;
  const isMoving = isAttached && (control.value.isSlowRun || (state && state.status !== "stopped"));
  const canLoad = workspace.canEdit && (isAttached || workspace.isUnloaded);
  const canStart = (isAttached || canLoad) && !isMoving;
  const canStep = canStart && (!state?.halted || (canLoad && workspace.isStale));
  const canGoBack =
    isAttached && !isMoving && state !== undefined && state.step > state.history.start;

  const { others } = workspace.model.value.machineData?.description.program ?? {};
  const hasSystem = others?.some(({ isSystem }) => isSystem);

  const main = { keys: ["F5", "Ctrl+Enter"], isPrimary: true, showsName: true };
  // prettier-ignore
  return [
    [
      isMoving
        ? { ...main, name: "Pause", icon: "pause", hint: "Pause", isEnabled: true,
            run: () => control.pause() }
        : { ...main, name: "Run", icon: "play", hint: "Run to the end or to a breakpoint",
            isEnabled: canStart, run: () => control.run() },
    ],
    [
      { name: "Run backwards", icon: "playBack", keys: ["Shift+F7"],
        hint: "Run backwards to a breakpoint", isEnabled: canGoBack, run: () => control.reverse() },
      { name: "Step back", icon: "stepBack", keys: ["F7"], hint: "Undo one line", showsName: true,
        isEnabled: canGoBack, run: () => control.step("stepBack") },
      { name: "Step", icon: "step", keys: ["F8"], hint: "Run one line", showsName: true,
        isEnabled: canStep, run: () => control.step("stepIn") },
      { name: "Step over", icon: "stepOver", keys: ["F10"], hint: "Step over a subroutine call",
        isEnabled: canStep, run: () => control.step("next") },
      ...(hasSystem ? [
        { name: "Step into the trap", icon: "stepInto" as const, keys: ["Ctrl+F8"],
          hint: "Run one instruction, even into the operating system", isEnabled: canStep,
          run: () => control.step("stepIn", "instruction") },
      ] : []),
      { name: "Step out", icon: "stepOut", keys: ["Shift+F8"], hint: "Step out of this subroutine",
        isEnabled: canStep, run: () => control.step("stepOut") },
    ],
    [
      { name: "Restart", icon: "restart", keys: ["Shift+F5"], hint: "Start again from the top",
        showsName: true, isEnabled: (isAttached && workspace.isOwner) || canLoad,
        run: () => control.restart() },
    ],
  ];
}

function useShortcuts(commands: Command[]): void {
  useEffect(() => {
    const onKeyDown = (event: KeyboardEvent) => {
      const modifiers = [
        (event.ctrlKey || event.metaKey) && "Ctrl",
        event.altKey && "Alt",
        event.shiftKey && "Shift",
      ];
      const pressed = [...modifiers.filter(Boolean), event.key].join("+");
      const command = commands.find(({ keys }) => keys.includes(pressed));
      if (!command || overlays.value.dialog) return;
      event.preventDefault();
      if (command.isEnabled) withErrorNotice(command.run)();
    };
    addEventListener("keydown", onKeyDown);
    return () => removeEventListener("keydown", onKeyDown);
  });
}
