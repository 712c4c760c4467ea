import type { Isa, Setup } from "../api/types";
import type { IoMode } from "../protocol/steplab-dap";
import { Dialog, textOf } from "../shell/overlays";
import { useBackend } from "../shell/user";
import { describeInput, describePresets, parsePresets } from "./presets";
import type { Workspace } from "./workspace";

const ioNames: Record<IoMode, string> = { dec: "Decimal", hex: "Hex", char: "Characters" };

export function OptionsDialog({ workspace }: { workspace: Workspace }) {
  const { rules, canEdit } = workspace;
  const backend = useBackend();
  const { machine } = workspace.value;
  const isa = machine.ownIsa ?? backend.isas.find(({ id }) => id === machine.isa);
  const possible = isa?.hazards ?? workspace.model.value.machineData?.description.isa.hazards;
  const hazards = backend.hazards.filter(({ id }) => possible?.includes(id) ?? true);

  const apply = async (fields: FormData) => {
    const setup = setupFrom(fields);
    const isSame = JSON.stringify(setup) === JSON.stringify(workspace.value.setup);
    if (canEdit && !isSame) await workspace.setSetup(setup);
    workspace.changeRules(() => rules.setHazards(hazards, fields.getAll("hazard") as string[]));
  };

  return (
    <Dialog title="Run options" action={{ label: "Apply", run: apply }}>
      <fieldset>
        <legend>Stop and explain when this happens</legend>
        {hazards.map(({ id, title }) => (
          <label key={id}>
            <input
              type="checkbox"
              name="hazard"
              value={id}
              defaultChecked={rules.hazards.includes(id)}
            />
            {title}
          </label>
        ))}
      </fieldset>
      {canEdit && <SetupFields isa={isa} setup={workspace.value.setup} />}
    </Dialog>
  );
}

function SetupFields({ isa, setup }: { isa?: Isa; setup: Setup }) {
  return (
    <fieldset>
      <legend>Begin each run with</legend>
      {isa?.hasInput && (
        <label class="labelled">
          Input
          <textarea class="field" name="input" rows={1} defaultValue={describeInput(setup.input)} />
        </label>
      )}
      <label class="labelled">
        Values in registers or cells
        <input
          class="field"
          name="set"
          placeholder="x = 5, [0x10] = 0xFF"
          defaultValue={describePresets(setup.set)}
        />
      </label>
      {setup.call && (
        <label class="labelled">
          A call of only this subroutine
          <input class="field" name="call" defaultValue={setup.call} />
        </label>
      )}
      {isa?.canIgnorePrivilege && (
        <label>
          <input type="checkbox" name="ignorePrivilege" defaultChecked={setup.ignorePrivilege} />
          Ignore privilege, to allow devices and all of memory
        </label>
      )}
      <div class="row">
        {isa && isa.ioModes.length > 1 && (
          <label class="labelled">
            Console
            <select class="field" name="io">
              <option value="">As the program says</option>
              {isa.ioModes.map((mode) => (
                <option key={mode} value={mode} selected={mode === setup.io}>
                  {ioNames[mode]}
                </option>
              ))}
            </select>
          </label>
        )}
        <label class="labelled">
          An image loads at
          <input class="field" name="origin" size={8} defaultValue={String(setup.origin ?? "")} />
        </label>
      </div>
    </fieldset>
  );
}

function setupFrom(fields: FormData): Setup {
  const presets = textOf(fields, "set");
  const setup: Setup = {
    // Spaces count where the console takes characters.
    input: (fields.get("input") as string | null) || undefined,
    io: (textOf(fields, "io") as IoMode) || undefined,
    set: presets ? parsePresets(presets) : undefined,
    call: textOf(fields, "call") || undefined,
    origin: textOf(fields, "origin") || undefined,
    ignorePrivilege: fields.has("ignorePrivilege") || undefined,
  };
  return Object.fromEntries(Object.entries(setup).filter(([, value]) => value !== undefined));
}
