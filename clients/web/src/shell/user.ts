import { createContext, type ComponentChildren } from "preact";
import { useContext } from "preact/hooks";

import type { Api } from "../api/api";
import type { Backend } from "../api/backend";
import type { Me } from "../api/types";

/** This says who is using a daemon's page. The static site has no such person. */
export interface User {
  api: Api;
  /** This follows the daemon, so it has the present name, hand and answer. */
  me: Me;
  reloadMe(): void;
}

export const UserContext = createContext<User | undefined>(undefined);
/** The top bar of every page shows this below itself. */
export const NoticesContext = createContext<ComponentChildren>(null);
export const BackendContext = createContext<Backend | undefined>(undefined);

export function useUser(): User {
  const user = useContext(UserContext);
  if (!user) throw new Error("this component belongs inside AuthGuard");
  return user;
}

export function useBackend(): Backend {
  const backend = useContext(BackendContext);
  if (!backend) throw new Error("this component belongs inside a BackendContext");
  return backend;
}
