import type { ComponentChildren } from "preact";
import { useLayoutEffect } from "preact/hooks";

import { Store } from "../ui/store";

export interface Route {
  lab?: string;
  machine?: string;
  /** These two come from a join link or a personal link. */
  joinCode?: string;
  token?: string;
  isFollowing?: boolean;
  /** Staff are looking at the mistakes in the exercise with this id. */
  mistakes?: string;
}

export function parseRoute({ pathname, hash }: { pathname: string; hash: string }): Route {
  const [, lab, machine] = /^(?:\/labs\/([\w-]+))?(?:\/machines\/([\w-]+))?/.exec(pathname) ?? [];
  const fields = new URLSearchParams(hash.slice(1));
  const field = (name: string) => fields.get(name)?.trim() || undefined;
  const view = { isFollowing: fields.has("follow"), mistakes: field("mistakes") };
  return { lab, machine, joinCode: field("join"), token: field("token"), ...view };
}

export function pathTo(lab: string | undefined, machine?: string): string {
  return `${lab ? `/labs/${lab}` : ""}${machine ? `/machines/${machine}` : ""}` || "/";
}

export function pathToFollow(lab: string | undefined): string {
  return `${pathTo(lab)}#follow`;
}

export function pathToMistakes(lab: string | undefined, exercise: string): string {
  return `${pathTo(lab)}#mistakes=${exercise}`;
}

class Router extends Store<Route> {
  private isInFragment = false;

  constructor() {
    super(parseRoute(location));
    addEventListener("popstate", () => this.recheck());
  }

  /** A plain file server knows only the one page, so the static site keeps paths after a `#`. */
  keepPathsInFragment(): void {
    this.isInFragment = true;
    this.recheck();
  }

  hrefOf(path: string): string {
    return this.isInFragment ? `#${path}` : path;
  }

  go(path: string): void {
    const here = this.isInFragment ? location.hash : location.pathname + location.hash;
    if (this.hrefOf(path) !== here) history.pushState(null, "", this.hrefOf(path));
    this.recheck();
  }

  /** Goes to a path, so that Back leads past the present address. */
  replace(path: string): void {
    history.replaceState(null, "", this.hrefOf(path));
    this.recheck();
  }

  /** Makes the page read its address again and decide what to show. */
  recheck(): void {
    const { hash } = location;
    this.update(parseRoute(this.isInFragment ? { pathname: hash.slice(1), hash: "" } : location));
  }

  /** Takes a secret out of the address bar, where it would be copied along or seen. */
  dropSecrets(): void {
    this.replace(location.pathname);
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
  return <a href={router.hrefOf(to)} onClick={follow} {...rest} />;
}

export function useTitle(title: string | undefined): void {
  useLayoutEffect(() => {
    document.title = title ? `${title} · Steplab` : "Steplab";
  }, [title]);
}
