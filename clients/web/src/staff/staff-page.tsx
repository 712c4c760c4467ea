import { useLayoutEffect, useState } from "preact/hooks";

import { accounts } from "../api/accounts";
import type { MemberWithMachines, Lab } from "../api/types";
import { Programs } from "../home/programs";
import { IsaList } from "../isas/isa-list";
import { Handouts } from "../lab/handouts";
import { CopyField } from "../shell/copy-field";
import { Menu } from "../shell/menu";
import { withErrorNotice, confirmFirst, Dialog, overlays, textOf } from "../shell/overlays";
import { pathTo, router, useTitle } from "../shell/router";
import { TopBar } from "../shell/top-bar";
import { useFetched } from "../shell/use-loaded";
import { useUser } from "../shell/user";
import { Button } from "../ui/button";
import { ClassList } from "./class-list";
import { Gradebook } from "./gradebook";
import { HandQueue } from "./hand-queue";
import { MistakesView } from "./mistakes";

const tabs = ["Class", "Exercises", "Machines", "My programs"] as const;
type Tab = (typeof tabs)[number];

/** `mistakes` is the id of an exercise, whose mistakes then take the place of the list. */
export function StaffPage({ mistakes }: { mistakes?: string }) {
  const { api } = useUser();
  const lab = useFetched<Lab>("", ["lab"]);
  const { value: members, problem, reload } = useFetched<MemberWithMachines[]>("/class", ["class"]);
  const [tab, setTab] = useState<Tab>("Class");
  useLayoutEffect(() => void (mistakes && setTab("Exercises")), [mistakes]);
  const show = (chosen: Tab) => {
    setTab(chosen);
    router.go(pathTo(api.lab));
  };
  const hands = members?.filter(({ hand }) => hand).length;
  useTitle(`${hands ? `(${hands}) ` : ""}${lab.value?.name ?? "Lab"}`);

  return (
    <>
      <TopBar />
      <main class="page">
        {lab.value && <LabHeading lab={lab.value} reload={lab.reload} />}
        {problem && (
          <p class="strip warn" role="alert">
            This list is not live. {problem}
          </p>
        )}
        {members && <HandQueue members={members} reload={reload} />}
        <nav class="tabs" aria-label="Staff page">
          {tabs.map((name) => (
            <button
              key={name}
              type="button"
              aria-current={name === tab ? "page" : undefined}
              onClick={() => show(name)}
            >
              {name}
            </button>
          ))}
        </nav>
        {tab === "Class" && members && <ClassList members={members} reload={reload} />}
        {tab === "Exercises" &&
          (mistakes ? <MistakesView key={mistakes} id={mistakes} /> : <Gradebook />)}
        {tab === "Machines" && <IsaList />}
        {tab === "My programs" && <Programs Above={Handouts} />}
      </main>
    </>
  );
}

function LabHeading({ lab, reload }: { lab: Lab; reload(): void }) {
  const { api } = useUser();
  const change = (fields: object) => api.send("PATCH", "", fields).then(reload);

  const rename = () =>
    overlays.open(
      <Dialog
        title="Rename the lab"
        action={{ label: "Rename", run: (fields) => change({ name: textOf(fields, "name") }) }}
      >
        <input class="field" name="name" aria-label="Name" required defaultValue={lab.name} />
      </Dialog>,
    );
  const replaceLink = () =>
    confirmFirst(
      "Replace the join link?",
      "The old link stops working. Those who have joined stay.",
      "Replace",
      () => change({ newJoinCode: true }),
    );
  const deleteLab = async (fields: FormData) => {
    if (textOf(fields, "name") !== lab.name) throw new Error("That is not this lab’s name.");
    await api.send("DELETE", "");
    accounts.forget(api.lab);
    location.assign("/");
  };
  const askToDelete = () =>
    overlays.open(
      <Dialog
        title="Delete this lab?"
        action={{ label: "Delete the lab", isDangerous: true, run: deleteLab }}
      >
        <p>Every member’s programs and scores go for good.</p>
        <label class="labelled">
          Type the lab’s name to confirm
          <input class="field" name="name" required autocomplete="off" />
        </label>
      </Dialog>,
    );

  return (
    <div class="stack">
      <div class="row">
        <h1 class="spacer">{lab.name}</h1>
        <Menu
          label="Lab settings"
          items={[
            { label: "Rename…", run: rename },
            { label: "Replace the join link…", run: replaceLink },
            { label: "Delete the lab…", isDangerous: true, run: askToDelete },
          ]}
        >
          Settings
        </Menu>
      </div>
      <div class="row wrap">
        <span class={lab.open ? "badge good" : "badge"}>
          {lab.open ? "Open to join" : "Joining is closed"}
        </span>
        {lab.open && lab.joinLink && <CopyField label="Join link" text={lab.joinLink} />}
        <Button onClick={withErrorNotice(() => change({ open: !lab.open }))}>
          {lab.open ? "Close joining" : "Open joining"}
        </Button>
      </div>
    </div>
  );
}
