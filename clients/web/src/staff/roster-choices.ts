// Each of these gives the choices that follow from one thing that staff do in the preview.
import {
  type Choices,
  type Field,
  nameFields,
  type Preview,
  referenceFields,
  type Remark,
  type RowChoice,
} from "./roster-types";

/** One chosen column ends the server's search for its whole group, so the rest are sent too. */
function keepColumns(choices: Choices, preview: Preview, group: readonly Field[]) {
  const shown = Object.fromEntries(group.map((field) => [field, preview.columns[field]]));
  return { ...shown, ...choices.columns };
}

/** A name is in one column or in two, so choosing one way clears the other. */
export function withColumn(choices: Choices, preview: Preview, field: Field, column: number) {
  const isName = field !== "email" && field !== "id";
  const columns = keepColumns(choices, preview, isName ? nameFields : referenceFields);
  if (isName && column !== 0) {
    Object.assign(columns, field === "name" ? { firstName: 0, lastName: 0 } : { name: 0 });
  }
  return { ...choices, columns: { ...columns, [field]: column } };
}

/** The header is no row, so a choice about its line would be refused. */
export function withHeader(choices: Choices, header: number): Choices {
  return { ...choices, header, rows: choices.rows.filter(({ line }) => line !== header) };
}

/** Agrees with the guess that a question asks about. */
export function withGuess(choices: Choices, preview: Preview, { about }: Remark): Choices {
  if (about === "header") return withHeader(choices, preview.header);
  return { ...choices, columns: keepColumns(choices, preview, nameFields) };
}

export function withRow(choices: Choices, change: RowChoice): Choices {
  const old = choices.rows.find(({ line }) => line === change.line);
  return {
    ...choices,
    rows: [...choices.rows.filter((row) => row !== old), { ...old, ...change }],
  };
}
