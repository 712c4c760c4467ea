import { isCuredByIgnoringPrivilege } from "../protocol/privilege";
import { withErrorNotice } from "../shell/overlays";
import { Button } from "../ui/button";
import type { RunControl } from "./run-control";
import type { Workspace } from "./workspace";

/** Many programs were written for simulators that protect nothing, so this is one click away. */
export function PrivilegeOffer(props: { workspace: Workspace; control: RunControl }) {
  const { workspace, control } = props;
  const { setup } = workspace.value;
  const message = workspace.model.value.machineData?.state.stop?.message;
  if (!workspace.canEdit || setup.ignorePrivilege || !isCuredByIgnoringPrivilege(message))
    return null;

  const runAgain = withErrorNotice(async () => {
    control.cancel();
    if (await workspace.setSetup({ ...setup, ignorePrivilege: true })) await control.run();
  });
  return (
    <p class="strip warn">
      <span>Is the program meant to use that address, as one that polls a device is?</span>
      <Button onClick={runAgain}>Ignore privilege and run again</Button>
    </p>
  );
}
