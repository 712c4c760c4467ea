import { toBase64 } from "./base64";
import type { ExerciseFiles, ExerciseListing, Viewer } from "./calls";
import type { Engine } from "./engine";

/** An exercise is called after its file, or an `exercise.toml` after its folder. */
export function exerciseNameOf(slashedPath: string): string {
  const [file = "", folder] = slashedPath.split("/").reverse();
  return (file === "exercise.toml" && folder) || file.replace(/\.toml$/, "");
}

export interface ExerciseSource {
  /** Errors name the exercise by this. */
  path: string;
  bytes: Uint8Array;
  /** Reads a file by the name that the exercise gives it. A failure's message is shown. */
  readBeside(name: string): Promise<Uint8Array>;
}

/** Gathers an exercise's files. The engine cannot wait for one, so it names each that it lacks. */
export async function loadExercise(
  engine: Engine,
  { path, bytes, readBeside }: ExerciseSource,
  viewer: Viewer,
): Promise<{ files: ExerciseFiles; listing: ExerciseListing; casesDigest: string }> {
  let exercise: ExerciseFiles = { path, base64: toBase64(bytes), files: {} };
  for (;;) {
    const answer = await engine.call("readExercise", { exercise, viewer });
    if ("listing" in answer) return { files: exercise, ...answer };
    const file = await readBeside(answer.neededFile).then(
      (read) => ({ base64: toBase64(read) }),
      (failure: Error) => ({ error: failure.message }),
    );
    exercise = { ...exercise, files: { ...exercise.files, [answer.neededFile]: file } };
  }
}
