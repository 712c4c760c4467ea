import { useState } from "preact/hooks";

import type { Isa, OwnIsa } from "../api/types";
import { useLoaded } from "../shell/use-loaded";
import { useBackend } from "../shell/user";

/** Keeps the order of the families, and begins each with its recommended ISA. */
function recommendedFirst(isas: Isa[]): Isa[] {
  const placeOf = ({ family }: Isa) => isas.findIndex((isa) => isa.family === family);
  return [...isas].sort(
    (one, other) => placeOf(one) - placeOf(other) || +other.isRecommended - +one.isRecommended,
  );
}

/** This is the `isa` field of a form. `current` is a program's own ISA, which may not be listed. */
export function IsaSelect({ initial, current }: { initial?: string; current?: OwnIsa }) {
  const backend = useBackend();
  const { value: loaded } = useLoaded(() => backend.listOwnIsas(), ["isas"]);
  const listed = loaded ?? [];
  const [chosen, choose] = useState(initial);
  const own =
    current && !listed.some(({ id }) => id === current.id) ? [current, ...listed] : listed;
  const builtIn = recommendedFirst(backend.isas);
  const all = [...own, ...builtIn];
  // Until the list has come, an unknown id may well be in it, and must not give way to another.
  const awaited = loaded || all.some(({ id }) => id === chosen) ? undefined : chosen;
  const optionFor = ({ id, title, isRecommended }: Isa) => (
    <option key={id} value={id}>
      {title} ({id}
      {isRecommended && ", recommended"})
    </option>
  );
  return (
    <label class="labelled">
      Machine
      <select
        class="field"
        name="isa"
        value={awaited ?? (all.find(({ id }) => id === chosen) ?? all[0])?.id}
        onChange={({ currentTarget }) => choose(currentTarget.value)}
      >
        {awaited && <option value={awaited}>{awaited}</option>}
        {own.length > 0 && <optgroup label="Described">{own.map(optionFor)}</optgroup>}
        <optgroup label="Built in">{builtIn.map(optionFor)}</optgroup>
      </select>
    </label>
  );
}
