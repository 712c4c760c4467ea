import type { OwnIsa } from "../api/types";
import { chooseAndOpen } from "../home/open-files";
import { Menu } from "../shell/menu";
import { confirmFirst, withErrorNotice } from "../shell/overlays";
import { useLoaded } from "../shell/use-loaded";
import { useBackend } from "../shell/user";
import { Button } from "../ui/button";
import { useStore } from "../ui/store";
import { additions } from "./add-isas";
import { downloadDescription } from "./descriptions";

/** Lists the ISAs that have been added. A lab's students can only download them. */
export function IsaList() {
  const backend = useBackend();
  const { canChangeIsas } = backend;
  const { count } = useStore(additions);
  const { value: isas, reload } = useLoaded(() => backend.listOwnIsas(), ["isas"], [count]);
  if (!isas || (isas.length === 0 && !canChangeIsas)) return null;

  const add = (replaced?: OwnIsa) =>
    withErrorNotice(() => chooseAndOpen(backend, ".toml", replaced));
  const remove = ({ id, title }: OwnIsa) =>
    confirmFirst(
      `Remove “${title}”?`,
      "Programs and exercises that use it go on working, but it is no longer offered for new ones.",
      "Remove",
      () => backend.removeIsa(id).then(reload),
    );

  return (
    <section class="stack" aria-label="Described machines">
      <div class="row wrap">
        <h2 class="section-title">Described machines</h2>
        {canChangeIsas && (
          <Button icon="plus" onClick={add()}>
            Add a description
          </Button>
        )}
      </div>
      {isas.length === 0 ? (
        <p class="faint">
          Does your course have a machine of its own? Add the .toml file that describes it, and{" "}
          {backend.lab ? "everyone in the lab" : "you"} can write programs for it.
        </p>
      ) : (
        <ul class="card list">
          {isas.map((isa) => (
            <li key={isa.id}>
              <bdi class="spacer strong">{isa.title}</bdi>
              <span class="faint optional">
                {isa.id} · {isa.extensions.join(" ")}
              </span>
              <Button icon="download" onClick={() => downloadDescription(isa)}>
                Download
              </Button>
              {canChangeIsas && (
                <Menu
                  label={`Actions for the machine ${isa.id}`}
                  items={[
                    { label: "Replace…", run: add(isa) },
                    { label: "Remove…", isDangerous: true, run: () => remove(isa) },
                  ]}
                />
              )}
            </li>
          ))}
        </ul>
      )}
    </section>
  );
}
