import { render } from "preact";

import type { MachineViewProps } from "./context";
import type { MachineLink } from "./link";
import { MachineView } from "./machine-view";
import { MachineModel } from "./model";

/** Without `revealLine`, line numbers are plain text. */
export type MachineViewOptions = Pick<MachineViewProps, "revealLine" | "stale">;

export interface MountedView {
  update(options: MachineViewOptions): void;
  unmount(): void;
}

/** Shows the machine of a launched or attached session in `container`, which it fills. */
export function mountMachineView(
  container: HTMLElement,
  link: MachineLink,
  options: MachineViewOptions = {},
): MountedView {
  const model = new MachineModel(link);
  const update = (latest: MachineViewOptions) =>
    render(<MachineView model={model} {...latest} />, container);
  update(options);
  return {
    update,
    unmount() {
      render(null, container);
      model.dispose();
    },
  };
}
