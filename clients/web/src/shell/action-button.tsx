import type { ComponentProps } from "preact";
import { useRef, useState } from "preact/hooks";

import { Button } from "../ui/button";
import { withErrorNotice } from "./overlays";

type Props = Omit<ComponentProps<typeof Button>, "onClick"> & { run(): Promise<unknown> };

/** Does its work once however quickly it is clicked, and shows a notice if that fails. */
export function ActionButton({ run, disabled, ...rest }: Props) {
  const [isShownBusy, showBusy] = useState(false);
  const isBusy = useRef(false);
  const start = withErrorNotice(async () => {
    if (isBusy.current) return;
    showBusy((isBusy.current = true));
    await run().finally(() => showBusy((isBusy.current = false)));
  });
  return <Button {...rest} disabled={disabled || isShownBusy} onClick={start} />;
}
