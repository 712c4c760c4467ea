import http from "node:http";
import https from "node:https";
import { text } from "node:stream/consumers";

/** This names a daemon or one of its labs, with the credentials for it. */
export interface Server {
  base: string;
  lab?: string;
  token?: string;
  /** These PEM certificates are trusted in place of the system's. */
  ca?: string;
}

/** Trying again does not fix this kind of failure. */
export class PermanentError extends Error {
  constructor(
    message: string,
    readonly status?: number,
  ) {
    super(message);
  }
}

/** An older daemon answers a check only when it is done, which is the slowest request. */
const requestTimeoutMs = 180_000;

/** A lab's routes are the daemon's, one level down. */
export function apiUrl({ base, lab }: Server, route: string): string {
  return `${base}/api${lab ? `/labs/${lab}` : ""}${route}`;
}

const networkCauses: Record<string, string> = {
  ECONNREFUSED: "its server is not running",
  ECONNRESET: "it cut the connection",
  ETIMEDOUT: "it does not answer",
  ENOTFOUND: "no computer has that name, or this one is offline",
  EAI_AGAIN: "this computer seems to be offline",
  ENETUNREACH: "this computer seems to be offline",
  EHOSTUNREACH: "the network has no way to it",
};

export function describeNetworkError({ base, lab }: Server, error: NodeJS.ErrnoException): Error {
  const cause = networkCauses[error.code ?? ""] ?? (error.message || error.code);
  if (/CERT|SIGNATURE/.test(error.code ?? "")) {
    return new PermanentError(
      `The certificate of ${base} cannot be trusted: ${cause}. ` +
        "If your course gave you a certificate file, name it in the setting steplab.caFile.",
    );
  }
  const advice = lab ? " Your files are safe. Try again in a moment, or tell the staff." : "";
  return new Error(`Cannot reach ${lab ? "the lab at " : ""}${base}: ${cause}.${advice}`);
}

export async function describeResponse(server: Server, response: http.IncomingMessage) {
  const status = response.statusCode ?? 0;
  const message = await text(response)
    .then((body) => (JSON.parse(body) as { error?: string }).error)
    .catch(() => undefined);
  const words = message ?? `${server.base} answered with status ${status}.`;
  return status >= 500 || status === 429 ? new Error(words) : new PermanentError(words, status);
}

/** Calls a route of docs/api.md. A failure's message is fit to show. */
export async function callApi<Result>(
  server: Server,
  method: string,
  route: string,
  body?: object,
) {
  const response = await new Promise<http.IncomingMessage>((resolve, reject) => {
    const headers: http.OutgoingHttpHeaders = {};
    if (server.token) headers.authorization = `Bearer ${server.token}`;
    if (body) headers["content-type"] = "application/json";
    const options = { method, headers, ca: server.ca, timeout: requestTimeoutMs };
    const request = (server.base.startsWith("https:") ? https : http)
      .request(apiUrl(server, route), options, resolve)
      .on("timeout", () => request.destroy(new Error("it does not answer")))
      .on("error", (error) => reject(describeNetworkError(server, error)));
    request.end(body && JSON.stringify(body));
  });
  if ((response.statusCode ?? 0) >= 300) throw await describeResponse(server, response);
  try {
    return JSON.parse(await text(response)) as Result;
  } catch {
    throw new Error(`${server.base} did not answer as a Steplab server does.`);
  }
}
