// This folder is what a class does together: presenting, following, handouts and raised hands. Only
// a daemon's page has it. `LabStateProvider` loads what every page of a lab shows, once for all.
import { createContext, type ComponentChildren } from "preact";
import { useContext, useEffect, useState } from "preact/hooks";

import type { Handout, Presentation } from "../api/types";
import { useFetched, type Loaded } from "../shell/use-loaded";
import { useUser } from "../shell/user";

interface LabState {
  /** Its value is null while nothing is on show. */
  presentation: Loaded<Presentation | null>;
  handouts: Loaded<Handout[]>;
  /** These were handed out while this page was open, and the user has not noticed them yet. */
  newHandouts: Handout[];
  markHandoutsSeen(): void;
}

const LabContext = createContext<LabState | undefined>(undefined);

export function LabStateProvider({ children }: { children: ComponentChildren }) {
  const inLab = (path: string) => (api.lab ? path : undefined);
  const { api } = useUser();
  const presentation = useFetched<Presentation | null>(inLab("/presentation"), ["presentation"]);
  const handouts = useFetched<Handout[]>(inLab("/handouts"), ["handouts"]);

  const [seen, setSeen] = useState<string[]>();
  const markHandoutsSeen = () => setSeen(handouts.value?.map(({ id }) => id));
  useEffect(markHandoutsSeen, [handouts.value === undefined]);
  const newHandouts = handouts.value?.filter(({ id }) => seen && !seen.includes(id)) ?? [];

  return (
    <LabContext.Provider value={{ presentation, handouts, newHandouts, markHandoutsSeen }}>
      {children}
    </LabContext.Provider>
  );
}

export function useLabState(): LabState {
  const state = useContext(LabContext);
  if (!state) throw new Error("this component belongs inside a LabStateProvider");
  return state;
}
