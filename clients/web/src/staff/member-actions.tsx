import type { Invitation, Member } from "../api/types";
import { CopyField } from "../shell/copy-field";
import { Menu } from "../shell/menu";
import { confirmFirst, Dialog, overlays, textOf } from "../shell/overlays";
import { useUser } from "../shell/user";

function showInvitation({ name, link }: Invitation): void {
  overlays.open(
    <Dialog title={`Personal link for ${name}`}>
      <p>Give it to them alone. It is shown only now.</p>
      <CopyField label="Personal link" text={link} />
    </Dialog>,
  );
}

export function MemberMenu({
  member: { id, name, reference, revoked, instructor },
  reload,
}: {
  member: Member;
  reload(): void;
}) {
  const { api, me } = useUser();
  if (instructor && id !== me.id && me.role !== "administrator") return null;
  // Staff who shut themselves out here could not undo it.
  const canShutOut = id !== me.id;

  const rename = (fields: FormData) => {
    const changed = { name: textOf(fields, "name"), reference: textOf(fields, "reference") };
    return api.send("PATCH", `/members/${id}`, changed).then(reload);
  };
  const askName = () =>
    overlays.open(
      <Dialog title={`Rename ${name}`} action={{ label: "Rename", run: rename }}>
        <label class="labelled">
          Name
          <input class="field" name="name" required autocomplete="off" defaultValue={name} />
        </label>
        <label class="labelled">
          Email address or id, as your gradebook has it (optional)
          <input class="field" name="reference" autocomplete="off" defaultValue={reference} />
        </label>
      </Dialog>,
    );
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
    confirmFirst(
      `Remove ${name}?`,
      "Their programs, their checks and their marks go with them, for good. To shut them out and keep all that, revoke their access instead.",
      "Remove",
      () => api.send("DELETE", `/members/${id}`).then(reload),
    );

  return (
    <Menu
      label={`Actions for ${name}`}
      items={[
        { label: "Rename…", run: askName },
        canShutOut && { label: "Give a new link…", run: reissue },
        canShutOut && !revoked && { label: "Revoke access…", run: revoke },
        canShutOut && { label: "Remove from the lab…", isDangerous: true, run: remove },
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
