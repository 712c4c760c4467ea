import { createContext } from "preact";
import { useContext } from "preact/hooks";

import type { Api } from "../api/api";
import type { Example, Hazard, Isa, Me } from "../api/types";

/** This says who is using the page, and what the server offers them. */
export interface User {
  api: Api;
  me: Me;
  isas: Isa[];
  hazards: Hazard[];
  examples: Example[];
}

export const UserContext = createContext<User | undefined>(undefined);

export function useUser(): User {
  const user = useContext(UserContext);
  if (!user) throw new Error("this component belongs inside AuthGuard");
  return user;
}
