import { CopyField } from "../shell/copy-field";
import { Dialog, overlays } from "../shell/overlays";
import { formatCount } from "../ui/format";
import type { RunControl } from "../workspace/run-control";
import type { Workspace } from "../workspace/workspace";
import { encodeShared } from "./share-link";

/** Some programs for chat and mail cut off a link that is longer. */
const safeLinkLength = 4000;

function frameFor(link: string, title: string): string {
  const frame = document.createElement("iframe");
  for (const [name, value] of Object.entries({
    src: link,
    title,
    width: "100%",
    height: "640",
    allow: "clipboard-write",
  })) {
    frame.setAttribute(name, value);
  }
  return frame.outerHTML;
}

/** Shows a link to the program as it stands now. */
export async function share(workspace: Workspace, control: RunControl): Promise<void> {
  const { draft, session, model } = workspace;
  const isAttached = session.value.isAttached;
  // A link has one step, which a program that runs does not.
  const isWaiting = model.value.machineData?.state.status === "waitingForInput";
  if (isAttached && !isWaiting) await control.pause().then(() => model.refresh());
  const { name, path, isa, ownIsa } = workspace.value.machine;
  const hasOwnText = !isAttached || workspace.isStale || workspace.draftDiffersFromProgram;
  const fragment = await encodeShared({
    ...{ name, path, isa },
    isaSource: !isAttached || workspace.hasOtherIsa ? ownIsa?.source : undefined,
    source: hasOwnText ? draft.value.text : undefined,
    loadSources: workspace.loadSources.length > 0 ? workspace.loadSources : undefined,
    setup: workspace.value.setup,
    isWaiting: isWaiting || undefined,
    history: isAttached ? await workspace.export() : undefined,
  });
  const link = new URL(`${location.pathname}#${fragment}`, location.href).href;
  const step = model.value.machineData?.state.step;

  overlays.open(
    <Dialog title="Share this program">
      <p>
        The link holds the program{ownIsa && " with its machine’s description"}
        {isAttached && ` and its input, and opens at step ${step?.toLocaleString("en")}`}. Whoever
        opens it gets a copy of their own. Nothing is uploaded.
      </p>
      <CopyField label="Link" text={link} />
      {link.length > safeLinkLength && (
        <p class="faint">
          The link has {formatCount(link.length, "character")}. If a chat cuts it off, send the file
          from File, “Export with its history”.
        </p>
      )}
      <p>
        You can{" "}
        <a href={link} target="_blank" rel="noreferrer">
          open it in a new tab
        </a>
        . To show it inside a course page, paste this into the page’s HTML:
      </p>
      <CopyField label="HTML for a course page" text={frameFor(link, `Steplab: ${name}`)} />
    </Dialog>,
  );
}
