import { createContext } from "preact";
import { useContext } from "preact/hooks";

import type { Api } from "../api/api";
import type { Example, Hazard, Isa, Me } from "../api/types";

/** Who is using the page, and what the server offers them. */
export interface Visitor {
  api: Api;
  me: Me;
  isas: Isa[];
  hazards: Hazard[];
  examples: Example[];
}

export const VisitorContext = createContext<Visitor | undefined>(undefined);

export function useVisitor(): Visitor {
  const visitor = useContext(VisitorContext);
  if (!visitor) throw new Error("this component belongs behind the gate");
  return visitor;
}
