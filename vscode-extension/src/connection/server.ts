import { refusalIn } from "../../../clients/web/src/api/events";
import type { Refusal } from "../../../clients/web/src/api/types";

/** This names a daemon or one of its labs, with the credentials for it. */
export interface Server {
  base: string;
  lab?: string;
  token?: string;
  /** The certificates in this PEM file are trusted in place of the system's. A browser cannot. */
  caFile?: string;
}

export interface HttpRequest {
  url: string;
  method: string;
  headers: Record<string, string>;
  body?: string;
}

export interface HttpAnswer {
  status: number;
  body: string;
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

/** The server no longer takes the token. To try it again would count as a failed attempt. */
export class DeadTokenError extends PermanentError {
  constructor(
    message: string,
    status: number,
    readonly refusal: Refusal,
  ) {
    super(message, status);
  }
}

export function hasStatus(error: unknown, ...statuses: number[]): error is PermanentError {
  return error instanceof PermanentError && statuses.includes(error.status ?? 0);
}

/** An older daemon answers a check only when it is done, which is the slowest request. */
export const requestTimeoutMs = 180_000;
export const handshakeTimeoutMs = 8000;

/** A lab's routes are the daemon's, one level down. */
export function apiUrl({ base, lab }: Server, route: string): string {
  return `${base}/api${lab ? `/labs/${lab}` : ""}${route}`;
}

export function authorization({ token }: Server): Record<string, string> {
  return token ? { authorization: `Bearer ${token}` } : {};
}

/** Describes a server that gave no answer. */
export function describeOutage({ base, lab }: Server, cause: string): Error {
  const advice = lab ? " Your files are safe. Try again in a moment, or tell the staff." : "";
  return new Error(`Cannot reach ${lab ? "the lab at " : ""}${base}: ${cause}.${advice}`);
}

function parseFailure(body: string): { error?: string } | undefined {
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
}

/** Describes an answer whose status is a failure. */
export function describeRefusal({ base }: Server, { status, body }: HttpAnswer): Error {
  const failure = parseFailure(body);
  const words = failure?.error ?? `${base} answered with status ${status}.`;
  const refusal = refusalIn(status, failure);
  if (refusal) return new DeadTokenError(words, status, refusal);
  return status >= 500 || status === 429 ? new Error(words) : new PermanentError(words, status);
}
