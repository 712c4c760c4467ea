import type { Lab } from "../api/types";
import { IsaList } from "../isas/isa-list";
import { Handouts } from "../lab/handouts";
import { CopyField } from "../shell/copy-field";
import { Dialog, overlays, textOf } from "../shell/overlays";
import { Link, pathTo, useTitle } from "../shell/router";
import { TopBar } from "../shell/top-bar";
import { useFetched } from "../shell/use-loaded";
import { useUser } from "../shell/user";
import { Button } from "../ui/button";
import { Programs } from "./programs";

/** A member's start page in a lab, and the administrator's outside one. */
export function HomePage() {
  const { me } = useUser();
  useTitle(me.lab?.name);
  return (
    <>
      <TopBar />
      <main class="page">
        <h1>{me.lab?.name ?? "Write a program, and watch it run"}</h1>
        <Programs Above={Handouts} />
        <IsaList />
        {!me.lab && <Labs />}
      </main>
    </>
  );
}

function Labs() {
  const { api } = useUser();
  const { value: labs = [], reload } = useFetched<Lab[]>("/labs", []);

  const create = async (fields: FormData) => {
    const name = textOf(fields, "name");
    const lab = await api.send<{ joinLink: string; staffLink: string }>("POST", "/labs", { name });
    reload();
    overlays.open(
      <Dialog title={name}>
        <p>Give this link to the class:</p>
        <CopyField label="Join link" text={lab.joinLink} />
        <p>This one opens the staff page. It is shown only now.</p>
        <CopyField label="Staff link" text={lab.staffLink} />
      </Dialog>,
    );
  };
  const askName = () =>
    overlays.open(
      <Dialog title="New lab" action={{ label: "Create", run: create }}>
        <label class="labelled">
          Name
          <input class="field" name="name" required autocomplete="off" />
        </label>
      </Dialog>,
    );

  return (
    <section class="stack" aria-label="Labs">
      <div class="row">
        <h2 class="section-title">Labs</h2>
        <Button icon="plus" onClick={askName}>
          New lab
        </Button>
      </div>
      {labs.length === 0 ? (
        <p class="faint">Teaching a class? A lab gives each student machines that you can join.</p>
      ) : (
        <ul class="card list">
          {labs.map(({ id, name, open }) => (
            <li key={id}>
              <Link to={pathTo(id)} class="spacer strong">
                <bdi>{name}</bdi>
              </Link>
              <span class="faint">{open ? "Open to join" : "Closed"}</span>
            </li>
          ))}
        </ul>
      )}
    </section>
  );
}
