/** A link names a daemon, and may name a lab, a machine and a secret. */
export interface Link {
  /** This is like `https://host:4711`, with no slash at the end. */
  base: string;
  lab?: string;
  machine?: string;
  token?: string;
  joinCode?: string;
}

/** Reads `BASE[/labs/ID][/machines/ID][#token=TOKEN|#join=CODE]`. `HOST:PORT` is plain HTTP. */
export function parseLink(text: string): Link {
  // Mail programs put a link in angle brackets, and sentences end after it.
  const bare = text.trim().replace(/^[<"']+|[>"'.,]+$/g, "");
  const address = /^[^/]+:\d+(\/|$)/.test(bare) ? `http://${bare}` : bare.replace(/^ws/i, "http");
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new Error("That is not a link to a Steplab server. One starts with https:// or http://.");
  }
  const [, prefix, lab, machine] =
    /^(.*?)(?:\/labs\/([^/]+))?(?:\/machines\/([^/]+))?\/*$/.exec(url.pathname) ?? [];
  const secrets = new URLSearchParams(url.hash.slice(1));
  return {
    base: url.origin + prefix,
    lab,
    machine,
    token: secrets.get("token") ?? undefined,
    joinCode: secrets.get("join") ?? undefined,
  };
}

/** Returns the URL of the lab, or of the daemon when there is no lab. It holds no secret. */
export function serverUrlOf({ base, lab }: Pick<Link, "base" | "lab">): string {
  return lab ? `${base}/labs/${lab}` : base;
}
