import type { Api } from "../api/api";
import type { Invitation, Member } from "../api/types";
import { CopyField } from "../shell/copy-field";
import { chooseFile, download } from "../shell/files";
import { Menu } from "../shell/menu";
import { confirmFirst, Dialog, overlays, textOf } from "../shell/overlays";
import { useUser } from "../shell/user";
import { Button } from "../ui/button";

function showInvitation({ name, link }: Invitation): void {
  overlays.open(
    <Dialog title={`Personal link for ${name}`}>
      <p>Give it to them alone. It is shown only now.</p>
      <CopyField label="Personal link" text={link} />
    </Dialog>,
  );
}

export function MemberMenu({
  member: { id, name, revoked },
  reload,
}: {
  member: Member;
  reload(): void;
}) {
  const { api, me } = useUser();
  // Staff who shut themselves out here could not undo it.
  if (id === me.id) return <span class="menu-gap" />;

  const reissue = () =>
    confirmFirst(
      `Give ${name} a new link?`,
      "Their old links stop working, and their devices are signed out. Their work stays.",
      "Make a new link",
      async () => showInvitation(await api.send<Invitation>("POST", `/members/${id}/token`)),
    );
  const revoke = () =>
    confirmFirst(
      `Shut ${name} out?`,
      "Their links stop working, and their connections end. Their work stays, and a new link lets them back in.",
      "Revoke",
      () => api.send("DELETE", `/members/${id}/token`).then(reload),
    );
  const remove = () =>
    confirmFirst(`Remove ${name}?`, "Their programs go with them, for good.", "Remove", () =>
      api.send("DELETE", `/members/${id}`).then(reload),
    );

  return (
    <Menu
      label={`Actions for ${name}`}
      items={[
        { label: "Give a new link…", run: reissue },
        !revoked && { label: "Revoke access…", run: revoke },
        { label: "Remove from the lab…", isDangerous: true, run: remove },
      ]}
    />
  );
}

export function AddMemberDialog({ reload }: { reload(): void }) {
  const { api } = useUser();
  const add = async (fields: FormData) => {
    const member = { name: textOf(fields, "name"), role: textOf(fields, "role") };
    showInvitation(await api.send<Invitation>("POST", "/members", member));
    reload();
  };
  return (
    <Dialog title="Add someone" action={{ label: "Add", run: add }}>
      <label class="labelled">
        Name
        <input class="field" name="name" required autocomplete="off" />
      </label>
      <label class="labelled">
        Role
        <select class="field" name="role">
          <option value="member">Student</option>
          <option value="staff">Staff, such as a TA</option>
        </select>
      </label>
    </Dialog>
  );
}

/** The links exist only in the answer, so it is saved at once. */
export async function importRoster(api: Api): Promise<void> {
  const links = await api.bytes("POST", "/roster?format=csv", await chooseFile(".csv,.txt,.tsv"));
  const save = () => download("personal-links.csv", links);
  save();
  overlays.open(
    <Dialog title="The roster is imported">
      <p>
        The file <strong>personal-links.csv</strong> has a personal link for each new student. Send
        each their own, for example by mail merge. The links cannot be shown again.
      </p>
      <div>
        <Button icon="download" onClick={save}>
          Download it again
        </Button>
      </div>
    </Dialog>,
  );
}
