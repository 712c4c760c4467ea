// This folder is the console of a machine with a keyboard. `Terminal` gives the state's output to a
// `Screen`, and sends that screen's keys to the machine.
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";

import type { MachineState } from "../../protocol/steplab-dap";
import { Button } from "../../ui/button";
import { classes, messageOf } from "../../ui/format";
import { useStore } from "../../ui/store";
import { Console, GivenInput } from "../console";
import { useMachine } from "../context";
import { customRequest } from "../model";
import { Panel } from "../panel";
import { useFocusForKeys, useKeysOnTimeline } from "./focus";
import { screenLoader } from "./load-screen";
import type { Screen } from "./screen";

export function Terminal() {
  const { state } = useMachine();
  const { Screen, hasFailed } = useStore(screenLoader);
  const [isEnlarged, setEnlarged] = useState(false);
  useLayoutEffect(() => screenLoader.load(), []);
  if (hasFailed) return <Console note="The terminal could not be downloaded. Reload the page." />;

  const tools = (
    <Button
      kind="quiet"
      icon={isEnlarged ? "shrink" : "enlarge"}
      label={isEnlarged ? "Shrink the terminal" : "Enlarge the terminal"}
      onClick={() => setEnlarged(!isEnlarged)}
    />
  );
  const isWaiting = state.status === "waitingForInput";
  return (
    <Panel title="Terminal" name="terminal" tools={tools} staysOpen={isWaiting}>
      <TerminalBody screenClass={Screen} isEnlarged={isEnlarged} />
    </Panel>
  );
}

function TerminalBody(props: { screenClass?: typeof Screen; isEnlarged: boolean }) {
  const { screenClass, isEnlarged } = props;
  const { state, isSlowRun, soughtStep } = useMachine();
  const host = useRef<HTMLDivElement>(null);
  const [screen, setScreen] = useState<Screen>();
  const [hasFocus, setHasFocus] = useState(false);
  const playsOn = state.status === "stopped" && state.step === soughtStep && !state.halted;
  const { send, problem } = useKeys(playsOn);

  useLayoutEffect(() => {
    if (!screenClass || !host.current) return;
    const opened = new screenClass(host.current, send);
    setScreen(opened);
    return () => opened.dispose();
  }, [screenClass]);
  useLayoutEffect(() => screen?.show(state.console), [screen, state.console]);

  const focus = useMemo(() => {
    if (!screen) return undefined;
    return () => {
      host.current?.scrollIntoView({ block: "nearest" });
      screen.focus();
    };
  }, [screen]);
  const isLive = state.status !== "stopped" || Boolean(isSlowRun);
  useFocusForKeys(isLive, focus);
  useLayoutEffect(() => void (isLive && focus?.()), [isEnlarged]);
  useKeysOnTimeline((key) => {
    focus?.();
    send(key);
  });

  const wantsKey = state.status === "waitingForInput" || playsOn;
  return (
    <>
      <div
        ref={host}
        class={classes("terminal-screen", wantsKey && "waiting", isEnlarged && "enlarged")}
        onFocusIn={() => setHasFocus(true)}
        onFocusOut={() => setHasFocus(false)}
      />
      <p class={classes("terminal-hint", wantsKey && "waiting")} role="status">
        {problem ? (
          <span class="problem">{problem}</span>
        ) : playsOn ? (
          hintAfterSeek(state)
        ) : (
          hintFor(state, isLive, hasFocus)
        )}
      </p>
      <GivenInput name="Not read yet" text={state.pendingInput} />
    </>
  );
}

function hintAfterSeek({ step, history }: MachineState): string {
  const loss = step < history.end ? " The steps after it are dropped." : "";
  return `Press a key to go on from this step.${loss}`;
}

function hintFor({ status, halted }: MachineState, isLive: boolean, hasFocus: boolean): string {
  if (status === "waitingForInput")
    return hasFocus ? "Press a key. The program is waiting." : "Click here, then press a key.";
  if (!hasFocus || halted) return "";
  return isLive ? "Your keys go to the program." : "Keys that you type wait until it runs.";
}

/** With `playsOn`, a key also sets the machine running, so that a game goes on at once. */
function useKeys(playsOn: boolean) {
  const machine = useMachine();
  const [problem, setProblem] = useState<string>();
  const latest = useRef({ ...machine, playsOn });
  latest.current = { ...machine, playsOn };
  useLayoutEffect(() => setProblem(undefined), [machine.state.halted]);

  const deliver = async (text: string) => {
    const { model, state, playsOn, resume, setSoughtStep } = latest.current;
    if (state.halted) return setProblem("The program has halted. Run it again, or go back.");
    setProblem(undefined);
    setSoughtStep(undefined);
    await customRequest(model.client, "steplab/input", { text, raw: true });
    if (playsOn) await (resume ? resume() : customRequest(model.client, "steplab/run", {}));
  };
  const send = (text: string) => void deliver(text).catch((error) => setProblem(messageOf(error)));
  return { send, problem };
}
