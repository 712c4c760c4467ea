import type { ComponentChildren } from "preact";
import { useLayoutEffect } from "preact/hooks";

import { Store } from "../ui/store";

export interface Route {
  lab?: string;
  machine?: string;
  /** These two come from a join link or a personal link. */
  joinCode?: string;
  token?: string;
}

export function parseRoute({ pathname, hash }: { pathname: string; hash: string }): Route {
  const [, lab, machine] = /^(?:\/labs\/([\w-]+))?(?:\/machines\/([\w-]+))?/.exec(pathname) ?? [];
  const secrets = new URLSearchParams(hash.slice(1));
  const secret = (name: string) => secrets.get(name)?.trim() || undefined;
  return { lab, machine, joinCode: secret("join"), token: secret("token") };
}

export function pathTo(lab: string | undefined, machine?: string): string {
  return `${lab ? `/labs/${lab}` : ""}${machine ? `/machines/${machine}` : ""}` || "/";
}

class Router extends Store<Route> {
  constructor() {
    super(parseRoute(location));
    addEventListener("popstate", () => this.recheck());
  }

  go(path: string): void {
    if (path !== location.pathname + location.hash) history.pushState(null, "", path);
    this.recheck();
  }

  /** Makes the page read its address again and decide what to show. */
  recheck(): void {
    this.update(parseRoute(location));
  }

  /** Takes a secret out of the address bar, where it would be copied along or seen. */
  dropSecrets(): void {
    history.replaceState(null, "", location.pathname);
    this.recheck();
  }
}

export const router = new Router();

interface LinkProps {
  to: string;
  class?: string;
  title?: string;
  children: ComponentChildren;
}

export function Link({ to, ...rest }: LinkProps) {
  const follow = (event: MouseEvent) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    router.go(to);
  };
  return <a href={to} onClick={follow} {...rest} />;
}

export function useTitle(title: string | undefined): void {
  useLayoutEffect(() => {
    document.title = title ? `${title} · Steplab` : "Steplab";
  }, [title]);
}
