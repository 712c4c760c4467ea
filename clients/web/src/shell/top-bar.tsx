import type { ComponentChildren } from "preact";
import { useContext } from "preact/hooks";

import { accounts } from "../api/accounts";
import type { Invitation } from "../api/types";
import { CopyField } from "./copy-field";
import { HandButton } from "./hand-button";
import { Menu } from "./menu";
import { withErrorNotice, Dialog, overlays } from "./overlays";
import { Link, pathTo } from "./router";
import { SignOutDialog } from "./sign-out";
import { NoticesContext, useBackend, UserContext, useUser } from "./user";

export function Brand() {
  return (
    <>
      <img src={`${import.meta.env.BASE_URL}favicon.svg`} alt="" width={24} height={24} />
      <span>Steplab</span>
    </>
  );
}

interface Props {
  /** A raised hand points to the machine with this id. */
  machine?: string;
  children?: ComponentChildren;
}

export function TopBar({ machine, children }: Props) {
  const { lab } = useBackend();
  const user = useContext(UserContext);
  const notices = useContext(NoticesContext);
  return (
    <>
      <header class="top-bar">
        <Link to={pathTo(lab)} class="brand" title="Home">
          <Brand />
        </Link>
        {children ?? <span class="spacer" />}
        {user?.me.role === "member" && !user.api.value.refused && <HandButton machine={machine} />}
        {user && accounts.find(lab) && <AccountMenu />}
      </header>
      {notices}
    </>
  );
}

function AccountMenu() {
  const { api, me } = useUser();

  const addDevice = withErrorNotice(async () => {
    const { link } = await api.send<Invitation>("POST", "/members/me/devices");
    overlays.open(
      <Dialog title="Use on another device">
        <p>
          Open this link on the other device, or give it to <em>Steplab: Join Lab</em> in VS Code.
          Keep it to yourself: whoever has it can work as you.
        </p>
        <CopyField label="Personal link" text={link} />
      </Dialog>,
    );
  });

  return (
    <Menu
      label="Account"
      items={[
        me.role !== "administrator" && { label: "Use on another device", run: addDevice },
        { label: "Sign out", run: () => overlays.open(<SignOutDialog />) },
      ]}
    >
      <Avatar name={me.name} />
      <bdi class="account-name">{me.name}</bdi>
    </Menu>
  );
}

/** Shows someone's initials, in a colour that their name decides. */
export function Avatar({ name }: { name: string }) {
  const initials = (name.match(/(?<![\p{L}\p{N}])[\p{L}\p{N}]/gu) ?? ["?"]).slice(0, 2).join("");
  const hue = [...name].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0) * 47) % 360, 0);
  return (
    <span class="avatar" style={{ "--hue": hue }} title={name} aria-hidden="true">
      {initials.toUpperCase()}
    </span>
  );
}
