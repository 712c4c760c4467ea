import { accounts } from "./accounts";
import { hasStatus, type Api } from "./api";
import type { Backend, NewProgram, Version } from "./backend";
import type { Changes } from "./changes";
import { askLanguageServer } from "./language-server";
import type {
  Catalogue,
  CheckedProgram,
  Exercise,
  Machine,
  MachineWithSource,
  Me,
  OwnIsa,
  Report,
  Scores,
} from "./types";

const lostConnection = "The connection to the server is lost.";

/** Keeps and runs programs on a daemon, in a lab or outside one. */
export function daemonBackend(api: Api, me: Me, changes: Changes, catalogue: Catalogue): Backend {
  const owns = ({ ownerId }: Machine) => !api.lab || ownerId === me.id;
  const ownIsas = api.lab ? "/isas" : "/own-isas";
  const backend: Backend = {
    ...catalogue,
    lab: api.lab,
    lostConnection,
    isForgetful: false,
    canChangeIsas: me.role !== "member",
    changes,
    owns,
    hasSignedOut: () => !accounts.hasToken(api.token),

    listPrograms: async () => (await api.get<Machine[]>("/machines")).filter(owns),
    readProgram: (id) => api.get<MachineWithSource>(`/machines/${id}`),
    createProgram: (program: NewProgram) =>
      api.send<Machine>("POST", "/machines", { ...program, draft: true }),
    importProgram: (name, exported) =>
      api.send<Machine>("POST", `/machines/import?name=${encodeURIComponent(name)}`, exported),
    renameProgram: (id, name) => api.send<Machine>("PATCH", `/machines/${id}`, { name }),
    tieProgram: (id, exercise) => api.send<Machine>("PATCH", `/machines/${id}`, { exercise }),
    deleteProgram: (id) => api.send("DELETE", `/machines/${id}`),
    saveSource: (id, text) => api.send<Version>("PUT", `/machines/${id}/source`, text),

    listOwnIsas: () => api.get<OwnIsa[]>(ownIsas),
    checkIsa: (request) => askLanguageServer(backend, "steplab/readIsa", request),
    addIsa: (description) => api.send<OwnIsa>("POST", ownIsas, description),
    removeIsa: (id) => api.send("DELETE", `${ownIsas}/${encodeURIComponent(id)}`),

    listExercises: async () => (api.lab ? api.get<Exercise[]>("/exercises") : []),
    async readOwnScores() {
      if (me.role !== "member") return undefined;
      return (await api.get<Scores>("/scores")).members.find(({ id }) => id === me.id);
    },
    check: (exercise, program, onProgress) =>
      api.runJob<Report>(`/exercises/${exercise}/checks`, program, onProgress),
    readLatestCheck: (exercise) =>
      api.get<CheckedProgram>(`/exercises/${exercise}/checks/latest`).catch((failure) => {
        if (hasStatus(failure, 404)) return undefined;
        throw failure;
      }),

    connectDebugger: () => api.connect("dap"),
    connectLanguageServer: () => api.connect("lsp"),
  };
  return backend;
}
