import type { RegisterDescription } from "../protocol/steplab-dap";
import { classes } from "../ui/format";

type Flag = NonNullable<RegisterDescription["flags"]>[number];

/** Returns the names of the flags that are set in a register's value, such as `Z`. */
export function setFlags(flags: Flag[], value: number): string[] {
  return flags.filter(({ bit }) => (value >>> bit) & 1).map(({ name }) => name.toUpperCase());
}

/** Shows every flag by its name, and lights those that are set. */
export function Flags({ flags, value }: { flags: Flag[]; value: number }) {
  return (
    <>
      {flags.map((flag) => (
        <span key={flag.name} class={classes("flag", setFlags([flag], value).length > 0 && "set")}>
          {flag.name.toUpperCase()}
        </span>
      ))}
    </>
  );
}
