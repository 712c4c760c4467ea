import type { Datapath, Point, Transfer } from "../protocol/steplab-dap";
import { classes } from "../ui/format";
import { useMachine } from "./context";
import { digitsOf } from "./numbers";

interface Props {
  datapath: Datapath;
  registers: number[];
  transfer?: Transfer;
}

export function DatapathDrawing({ datapath, registers, transfer }: Props) {
  const { isa } = useMachine().description;
  const lit = datapath.wires.filter((_, index) => transfer?.wires.includes(index));
  return (
    <svg
      class="datapath"
      viewBox={`0 0 ${datapath.size.x} ${datapath.size.y}`}
      role="img"
      aria-label={transfer ? `Datapath: ${transfer.text}` : "Datapath"}
    >
      {datapath.wires.map(({ path }, index) => (
        <polyline key={index} class="wire" points={pointsOf(path)} />
      ))}
      {lit.map(({ from, to, path }) => (
        <g key={`${from} ${to}`} class="lit">
          <polyline points={pointsOf(path)} />
          <Arrowhead path={path} />
        </g>
      ))}
      {datapath.units.map(({ name, label, corner, size, register = -1 }) => {
        const range = isa.registers[register]?.range;
        const isTarget = transfer?.to.includes(name);
        return (
          <g
            key={name}
            class={classes("unit", isTarget ? "target" : transfer?.from.includes(name) && "source")}
            transform={`translate(${corner.x + size.x / 2} ${corner.y + size.y / 2})`}
          >
            <rect x={-size.x / 2} y={-size.y / 2} width={size.x} height={size.y} rx={8} />
            <text y={range ? -6 : 5}>{label}</text>
            {range && (
              <text y={16} class="value">
                {digitsOf(isa, range, registers[register] ?? 0)}
              </text>
            )}
          </g>
        );
      })}
    </svg>
  );
}

function pointsOf(path: Point[]): string {
  return path.map(({ x, y }) => `${x},${y}`).join(" ");
}

function Arrowhead({ path }: { path: Point[] }) {
  const [before, tip] = path.slice(-2);
  if (!before || !tip) return null;
  const degrees = (Math.atan2(tip.y - before.y, tip.x - before.x) * 180) / Math.PI;
  return <path d="M1 0L-12 -7V7z" transform={`translate(${tip.x} ${tip.y}) rotate(${degrees})`} />;
}
