import { useId, useState } from "preact/hooks";

import { useMachine } from "./context";
import { MemoryGrid, type CellFormat } from "./memory-grid";
import { addressDigits, parseAddress } from "./numbers";
import { Panel } from "./panel";

/** Browsers grow slow on longer lists of suggestions. Any label can still be typed. */
const maxSuggestions = 200;
/** This many fit on a line or two. */
const maxBlocks = 8;

export function Memory() {
  const { description } = useMachine();
  const [format, setFormat] = useState<CellFormat>("digits");
  const [followsPc, setFollowsPc] = useState(true);
  const tools = (
    <>
      <GoTo />
      <select
        class="field"
        aria-label="Show cells as"
        value={format}
        onChange={({ currentTarget }) => setFormat(currentTarget.value as CellFormat)}
      >
        <option value="digits">{description.isa.radix === 16 ? "Hex" : "Digits"}</option>
        <option value="decimal">Decimal</option>
        <option value="text">Text</option>
      </select>
    </>
  );
  return (
    <Panel title="Memory" name="memory" tools={tools}>
      <MemoryGrid format={format} followsPc={followsPc} />
      <Blocks />
      <div class="legend">
        <span class="key-current">program counter</span>
        <span class="key-changed">just changed</span>
        <label>
          <input type="checkbox" checked={followsPc} onChange={() => setFollowsPc(!followsPc)} />
          Follow
        </label>
      </div>
    </Panel>
  );
}

/** Nobody can scroll to a block that lies thousands of cells away, so each has a link. */
function Blocks() {
  const { description, map, select } = useMachine();
  if (map.blocks.length < 2) return null;
  return (
    <nav class="blocks faint" aria-label="Blocks of the program">
      Your cells begin at
      {map.blocks.slice(0, maxBlocks).map((address) => (
        <button
          key={address}
          type="button"
          class="text-button"
          title={map.labelAt(address)}
          onClick={() => select({ place: { address } })}
        >
          {addressDigits(description.isa, address)}
        </button>
      ))}
    </nav>
  );
}

function GoTo() {
  const { description, map, select } = useMachine();
  const suggestions = useId();

  const go = (event: KeyboardEvent) => {
    if (event.key !== "Enter") return;
    const field = event.currentTarget as HTMLInputElement;
    const text = field.value.trim();
    const address = map.addressOf(text) ?? parseAddress(description.isa, text);
    if (address === undefined) {
      field.setCustomValidity("That is neither a label nor an address in this memory.");
      field.reportValidity();
      return;
    }
    event.preventDefault();
    field.value = "";
    select({ place: { address } });
    field.closest(".panel")?.querySelector<HTMLElement>("[role=grid]")?.focus();
  };

  return (
    <>
      <input
        class="field go-to"
        aria-label="Go to an address or label"
        placeholder="Address or label"
        list={suggestions}
        autocomplete="off"
        spellcheck={false}
        onInput={({ currentTarget }) => currentTarget.setCustomValidity("")}
        onKeyDown={go}
      />
      <datalist id={suggestions}>
        {map.userLabels.slice(0, maxSuggestions).map(({ name }) => (
          <option key={name} value={name} />
        ))}
      </datalist>
    </>
  );
}
