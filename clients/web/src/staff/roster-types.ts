// A roster's preview, and what staff may change in it, as docs/api.md describes them.
export const nameFields = ["name", "firstName", "lastName"] as const;
export const referenceFields = ["email", "id"] as const;
export type Field = (typeof nameFields | typeof referenceFields)[number];

export type Status = "new" | "matched" | "skipped" | "problem";

export interface KnownMember {
  id: string;
  name: string;
  role: string;
  reference?: string;
}

export interface RosterRow {
  line: number;
  status: Status;
  name: string;
  reference: string;
  note: string;
  /** A row that is skipped or has a problem shows the start of its line. */
  text?: string;
  member?: KnownMember;
  candidates?: KnownMember[];
}

export interface Remark {
  about: "encoding" | "header" | "names" | "references";
  text: string;
}

export interface Preview {
  encoding: string;
  encodings: { id: string; title: string }[];
  /** This is the header's line, or 0. */
  header: number;
  firstLines: { line: number; text: string }[];
  /** Columns count from 1, and 0 means none. */
  columns: Record<Field, number>;
  fileColumns: { title: string; sample: string }[];
  questions: Remark[];
  warnings: Remark[];
  rows: RosterRow[];
  refusal: string | null;
}

export interface Imported {
  rows: RosterRow[];
  csv: string;
}

export interface RowChoice {
  line: number;
  action?: "new" | "match" | "skip";
  member?: string;
  name?: string;
}

export interface Choices {
  encoding?: string;
  header?: number;
  columns?: Partial<Record<Field, number>>;
  rows: RowChoice[];
  updateNames?: boolean;
}
