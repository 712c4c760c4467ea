import { baseName } from "../shell/files";
import { withErrorNotice, Dialog } from "../shell/overlays";
import { useBackend } from "../shell/user";
import { Button } from "../ui/button";
import { startProgram } from "./program-actions";

/** Shows a card for each family of ISAs. Picking an example gives the user a copy of it. */
export function Examples() {
  const backend = useBackend();
  const { isas, examples } = backend;
  const familyOf = (isa: string) => isas.find(({ id }) => id === isa)?.family;
  const families = isas
    .map((isa) => ({ ...isa, examples: examples.filter((each) => familyOf(each.isa) === isa.id) }))
    .filter((family) => family.examples.length > 0);
  return (
    <div class="cards">
      {families.map((family) => (
        <section key={family.id} class="card stack" aria-label={`Examples for ${family.id}`}>
          <h3>{family.title}</h3>
          <div class="row wrap">
            {family.examples.map((example) => (
              <Button
                key={example.path}
                hint={example.path}
                onClick={withErrorNotice(() =>
                  startProgram(backend, { ...example, path: baseName(example.path) }),
                )}
              >
                {example.name}
              </Button>
            ))}
          </div>
        </section>
      ))}
    </div>
  );
}

export function ExamplesDialog() {
  return (
    <Dialog title="Start from an example" isWide>
      <Examples />
    </Dialog>
  );
}
