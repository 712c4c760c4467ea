// This folder talks to the daemon's HTTP API and to localStorage. The pages for programs call a
// `Backend`, and those that only a daemon has call `Api`. An account is a stored token, and a backup
// is text that is not yet saved.
import { Store } from "../ui/store";
import { refusalIn } from "./events";
import { runJob } from "./jobs";
import type { Refusal } from "./types";

/** A daemon that takes longer than this is frozen, and a retry may reach another. */
const timeoutMs = 15_000;

/** A browser does not tell why a WebSocket was refused, and the quota is a common cause. */
const noSocket = "The server cannot be reached, or you have too many programs open.";

export class ApiError extends Error {
  constructor(
    message: string,
    /** The status is 0 when the server could not be reached. */
    readonly status: number,
    readonly body: unknown = {},
  ) {
    super(message);
  }
}

const refusalWords: Record<Refusal["reason"], [headline: string, advice: string]> = {
  revoked: [
    "Your link no longer works",
    "It has been revoked or replaced. Your saved work is kept, so ask your instructor for a new link.",
  ],
  removed: ["You have been removed from this lab", "Your programs are no longer on the server."],
  deleted: ["This lab has been deleted", "Its programs and scores are no longer on the server."],
};

/** The token is dead. This has status 401 even if the daemon, after many failures, answered 429. */
export class Refused extends ApiError {
  readonly headline: string;
  readonly advice: string;

  constructor(readonly refusal: Refusal) {
    const [headline, advice] = refusalWords[refusal.reason];
    super(`${headline}. ${advice}`, 401, refusal);
    this.headline = headline;
    this.advice = advice;
  }
}

export function hasStatus(failure: unknown, ...statuses: number[]): failure is ApiError {
  return failure instanceof ApiError && statuses.includes(failure.status);
}

/** Tells whether the same request may succeed in a moment. */
export function isTransient(failure: unknown): boolean {
  return hasStatus(failure, 0, 502, 503, 504);
}

/**
 * Calls the HTTP routes of one lab, or of the daemon itself, with one token. Once that is refused it
 * is never sent again, because failed attempts count against everyone at the same address.
 */
export class Api extends Store<{ refused?: Refused }> {
  /** This is called for each request that gets no answer. */
  onNoAnswer?: () => void;
  private readonly base: string;

  constructor(
    readonly lab?: string,
    readonly token?: string,
  ) {
    super({});
    this.base = lab === undefined ? "/api" : `/api/labs/${lab}`;
  }

  async get<T>(path: string): Promise<T> {
    return this.send<T>("GET", path);
  }

  /** A Blob is sent as it is, and any other body as JSON. */
  async send<T>(method: string, path: string, body?: object): Promise<T> {
    return JSON.parse(await (await this.bytes(method, path, body)).text()) as T;
  }

  /** POSTs work that may take long, and reports the part that is done. */
  runJob<T>(path: string, body: object, onProgress: (fraction: number) => void): Promise<T> {
    return runJob(this.send.bind(this), path, body, { onProgress });
  }

  async bytes(method: string, path: string, body?: object): Promise<Blob> {
    if (this.value.refused) throw this.value.refused;
    const headers = new Headers(this.token ? { Authorization: `Bearer ${this.token}` } : {});
    const isJson = body !== undefined && !(body instanceof Blob);
    if (isJson) headers.set("Content-Type", "application/json");

    let response, bytes;
    try {
      response = await fetch(this.base + path, {
        method,
        headers,
        body: isJson ? JSON.stringify(body) : (body as Blob | undefined),
        cache: "no-store",
        // A POST may rightly take long: it uploads a history or an exercise.
        signal: method === "POST" ? undefined : AbortSignal.timeout(timeoutMs),
      });
      bytes = await response.blob();
    } catch {
      this.onNoAnswer?.();
      throw new ApiError("The server cannot be reached.", 0);
    }
    if (response.ok) return bytes;
    const failure = errorFromResponse(response.status, await bytes.text());
    if (failure instanceof Refused) this.refuse(failure);
    throw failure;
  }

  /** Makes every later request fail in this way. */
  refuse(refused: Refused): void {
    this.update({ refused });
  }

  openSocket(protocol: "dap" | "lsp" | "events"): WebSocket {
    const url = new URL(`${this.base}/${protocol}`, location.href.replace(/^http/, "ws"));
    return new WebSocket(url, ["steplab", ...(this.token ? [`bearer.${this.token}`] : [])]);
  }

  /** Resolves once the socket is open. */
  async connect(protocol: "dap" | "lsp"): Promise<WebSocket> {
    if (this.value.refused) throw this.value.refused;
    const socket = this.openSocket(protocol);
    const timer = setTimeout(() => socket.close(), timeoutMs);
    return new Promise<WebSocket>((resolve, reject) => {
      socket.onopen = () => resolve(socket);
      socket.onclose = () => reject(new ApiError(noSocket, 0));
    }).finally(() => clearTimeout(timer));
  }
}

function errorFromResponse(status: number, text: string): ApiError {
  const body = daemonErrorIn(text);
  // A proxy may answer 404 while its daemon restarts, which must not pass for "it has been deleted".
  if (!body)
    return new ApiError(
      `The server answered with status ${status}.`,
      status === 404 ? 502 : status,
    );
  const refusal = refusalIn(status, body);
  return refusal ? new Refused(refusal) : new ApiError(body.error, status, body);
}

/** Each failure that a daemon reports is JSON with an `error`. */
function daemonErrorIn(text: string): { error: string } | undefined {
  try {
    const body = JSON.parse(text) as { error: string };
    return typeof body.error === "string" ? body : undefined;
  } catch {
    return undefined;
  }
}
