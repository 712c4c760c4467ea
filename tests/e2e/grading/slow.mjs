// An exercise, and right answers to it that take as long to grade as a test needs.

export const echo = "Input\nOutput\nHalt\n";

/** This does the same as `echo`, after about that many million steps. The most is 1,000. */
export function slowEcho(millions) {
  return `outer, Clear
inner, Add one
Skipcond 400
Jump inner
Load n
Subt one
Store n
Skipcond 400
Jump outer
${echo}n, DEC ${5 * millions}
one, DEC 1
`;
}

/** Returns the upload of an exercise that runs each program on that many inputs. */
export function echoExercise(runs, reference = echo) {
  const exercise = `isa = "marie"
title = "Echo"
starter = "starter.mas"
max_steps = 1_000_000_000

[[sweep]]
reference = "reference.mas"
input = [[1, ${runs}]]
`;
  return { name: "echo", exercise, files: { "starter.mas": "Halt\n", "reference.mas": reference } };
}
