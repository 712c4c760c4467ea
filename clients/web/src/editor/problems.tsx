import { formatCount } from "../ui/format";

export interface Problem {
  line: number;
  isError: boolean;
  message: string;
}

/** Further problems are only underlined, and join the list as these are fixed. */
const maxListed = 50;

export function Problems({
  problems,
  onPick,
}: {
  problems: Problem[];
  onPick(line: number): void;
}) {
  if (problems.length === 0) return null;
  const errorsFirst = [...problems].sort((one, other) => +other.isError - +one.isError);
  return (
    <ul class="problems" aria-label={formatCount(problems.length, "problem")}>
      {errorsFirst.slice(0, maxListed).map(({ line, isError, message }, index) => (
        <li key={index}>
          <button type="button" onClick={() => onPick(line)}>
            <span class={isError ? "badge bad" : "badge warn"}>
              {isError ? "Error" : "Warning"}, line {line}
            </span>{" "}
            {message}
          </button>
        </li>
      ))}
    </ul>
  );
}
