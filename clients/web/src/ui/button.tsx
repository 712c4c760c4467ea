import type { ComponentChildren } from "preact";

import { classes } from "./format";
import { Icon, type IconName } from "./icon";

interface ButtonProps {
  icon?: IconName;
  /** This names a button that shows only its icon. */
  label?: string;
  hint?: string;
  kind?: "primary" | "quiet" | "danger" | "raised";
  /** A disabled button stays focusable, so that the keyboard does not lose its place. */
  disabled?: boolean;
  onClick?: () => void;
  submit?: boolean;
  children?: ComponentChildren;
}

export function Button(props: ButtonProps) {
  const { icon, label, hint, kind, disabled, onClick, submit, children } = props;
  return (
    <button
      type={submit ? "submit" : "button"}
      class={classes("button", kind, !children && "icon-only")}
      aria-label={label}
      aria-disabled={disabled}
      title={hint ?? label}
      onClick={(event) => (disabled ? event.preventDefault() : onClick?.())}
    >
      {icon && <Icon name={icon} />}
      {children && <span>{children}</span>}
    </button>
  );
}
