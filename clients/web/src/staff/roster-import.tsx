import type { Api } from "../api/api";
import { chooseFile, download } from "../shell/files";
import { Dialog, overlays } from "../shell/overlays";
import { Button } from "../ui/button";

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
