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
import { useFocusForKeys, useKeysAfterSeek } from "./focus";
import { KeyButtons } from "./key-buttons";
import { screenLoader } from "./load-screen";
import type { Screen } from "./screen";
import { useClicksOnOutput, WhyPrinted } from "./why-printed";

export function Terminal() {
  const { description, state } = useMachine();
  const { Screen, hasFailed } = useStore(screenLoader);
  const [isEnlarged, setEnlarged] = useState(false);
  const [screen, setScreen] = useState<Screen>();
  useLayoutEffect(() => screenLoader.load(), []);
  if (hasFailed) return <Console note="The terminal could not be downloaded. Reload the page." />;

  const tools = (
    <>
      {!description.readOnly && <KeyButtons />}
      {screen && !description.readOnly && <WhyPrinted screen={screen} />}
      <Button
        kind="quiet"
        icon={isEnlarged ? "shrink" : "enlarge"}
        label={isEnlarged ? "Shrink the terminal" : "Enlarge the terminal"}
        onClick={() => setEnlarged(!isEnlarged)}
      />
    </>
  );
  const isWaiting = state.status === "waitingForInput";
  return (
    <Panel title="Terminal" name="terminal" tools={tools} staysOpen={isWaiting}>
      <TerminalBody screenClass={Screen} {...{ screen, setScreen, isEnlarged }} />
    </Panel>
  );
}

interface BodyProps {
  screenClass?: typeof Screen;
  screen?: Screen;
  setScreen(screen: Screen | undefined): void;
  isEnlarged: boolean;
}

function TerminalBody({ screenClass, screen, setScreen, isEnlarged }: BodyProps) {
  const { description, model, state, isSlowRun, soughtStep } = useMachine();
  const { readOnly } = description;
  const host = useRef<HTMLDivElement>(null);
  const [hasFocus, setHasFocus] = useState(false);
  const playsOn = state.status === "stopped" && state.step === soughtStep && !state.halted;
  const { send, problem } = useKeys(playsOn);
  const isTall = useTallness();

  useLayoutEffect(() => {
    if (!screenClass || !host.current) return;
    const opened = new screenClass(host.current, send);
    setScreen(opened);
    return () => {
      setScreen(undefined);
      opened.dispose();
    };
  }, [screenClass]);
  useLayoutEffect(() => screen?.show(state.console), [screen, state.console]);

  const focus = useMemo(() => {
    if (!screen || readOnly) return undefined;
    return () => {
      host.current?.scrollIntoView({ block: "nearest" });
      screen.focus();
    };
  }, [screen]);
  const isLive = state.status !== "stopped" || Boolean(isSlowRun);
  useFocusForKeys(isLive, focus);
  useLayoutEffect(() => void (isLive && focus?.()), [isEnlarged]);
  useKeysAfterSeek((key) => {
    focus?.();
    send(key);
  });
  // During a game, a click only gives the terminal the keyboard.
  const isPlaying = isLive || (playsOn && model.waits.steps.length > 0);
  useClicksOnOutput(host, isPlaying || readOnly ? undefined : screen);

  const wantsKey = !readOnly && (state.status === "waitingForInput" || playsOn);
  return (
    <>
      <div
        ref={host}
        class={classes(
          "terminal-screen",
          wantsKey && "waiting",
          isTall && "tall",
          isEnlarged && "enlarged",
        )}
        onFocusIn={() => setHasFocus(true)}
        onFocusOut={() => setHasFocus(false)}
      />
      <p class={classes("terminal-hint", wantsKey && "waiting")} role="status">
        {problem ? (
          <span class="problem">{problem}</span>
        ) : playsOn ? (
          hintAfterSeek(state, model.waits.steps)
        ) : (
          !readOnly && hintFor(state, isLive, hasFocus)
        )}
      </p>
      {!playsOn && <GivenInput name="Not read yet" text={state.pendingInput} />}
    </>
  );
}

/** A short terminal has this many rows, which hold a line and the words that a halt prints. */
const shortRows = 7;

/** The terminal leaves its room to the datapath until the program first draws or takes keys. */
function useTallness(): boolean {
  const { description, state } = useMachine();
  const memory = useMemo(() => ({ isTall: false }), [description]);
  memory.isTall ||=
    state.status === "waitingForInput" ||
    state.console.includes("\x1b") ||
    state.console.split("\n", shortRows + 1).length > shortRows;
  return memory.isTall;
}

function hintAfterSeek({ step, history }: MachineState, waits: readonly number[]): string {
  const isWithinMove = waits.some((wait) => wait < step) && !waits.includes(step);
  const advice = isWithinMove ? " To take back a whole move, press ‹ first." : "";
  const loss = step < history.end ? " The steps after it are dropped." : "";
  return `Press a key to go on from this step.${loss}${advice}`;
}

function hintFor({ status, halted }: MachineState, isLive: boolean, hasFocus: boolean): string {
  if (status === "waitingForInput")
    return hasFocus ? "Press a key. The program is waiting." : "Click here, then press a key.";
  if (!hasFocus || halted) return "";
  return isLive
    ? "Your keys go to the program."
    : "The program is not running. Your keys wait until you press F5.";
}

/** With `playsOn`, a key also sets the machine running, so that a game goes on at once. */
function useKeys(playsOn: boolean) {
  const machine = useMachine();
  const [problem, setProblem] = useState<string>();
  const latest = useRef({ ...machine, playsOn });
  latest.current = { ...machine, playsOn };
  useLayoutEffect(() => setProblem(undefined), [machine.state.halted]);

  const deliver = async (text: string) => {
    const { description, model, state, playsOn, resume, setSoughtStep } = latest.current;
    if (description.readOnly) return setProblem("Take a copy to type into this program.");
    if (state.halted) return setProblem("The program has halted. Run it again, or go back.");
    setProblem(undefined);
    setSoughtStep(undefined);
    // A key in the past drops the later steps, and the new run may grow past their waits.
    if (state.status === "stopped") model.waits.forgetAfter(state.step);
    await customRequest(model.client, "steplab/input", { text, raw: true });
    if (playsOn) await (resume ? resume() : customRequest(model.client, "steplab/run", {}));
  };
  const send = (text: string) => void deliver(text).catch((error) => setProblem(messageOf(error)));
  return { send, problem };
}
