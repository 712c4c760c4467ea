import type { ComponentChildren } from "preact";
import { useId } from "preact/hooks";

import { Button } from "../ui/button";
import { withColumn, withGuess, withHeader } from "./roster-choices";
import {
  type Choices,
  type Field,
  nameFields,
  type Preview,
  referenceFields,
} from "./roster-types";

const fieldTitles: Record<Field, string> = {
  name: "Whole name",
  firstName: "First name",
  lastName: "Last name",
  email: "Email address",
  id: "Student id",
};

interface Props {
  preview: Preview;
  choices: Choices;
  choose(choices: Choices): void;
}

/** Shows how the file is read, and asks what the server cannot tell. */
export function RosterSettings({ preview, choices, choose }: Props) {
  const columns = { ...preview.columns, ...choices.columns };
  return (
    <>
      <div class="roster-settings">
        <Setting
          label="Encoding"
          value={choices.encoding ?? preview.encoding}
          onChange={(encoding) => choose({ ...choices, encoding })}
        >
          {preview.encodings.map(({ id, title }) => (
            <option key={id} value={id}>
              {title} ({id})
            </option>
          ))}
        </Setting>
        <Setting
          label="Header"
          value={choices.header ?? preview.header}
          onChange={(line) => choose(withHeader(choices, Number(line)))}
        >
          <option value={0}>None</option>
          {preview.firstLines.map(({ line, text }) => (
            <option key={line} value={line}>
              Line {line}: {text}
            </option>
          ))}
        </Setting>
        {[...nameFields, ...referenceFields].map((field) => (
          <Setting
            key={field}
            label={fieldTitles[field]}
            value={columns[field]}
            onChange={(column) => choose(withColumn(choices, preview, field, Number(column)))}
          >
            <option value={0}>None</option>
            {preview.fileColumns.map(({ title, sample }, index) => (
              <option key={index} value={index + 1}>
                {index + 1}. {title || "No title"} ({sample || "empty"})
              </option>
            ))}
          </Setting>
        ))}
      </div>
      {preview.questions.map((question) => (
        <div key={question.about} class="roster-question row" role="status">
          <p class="spacer">{question.text} If not, change it above.</p>
          <Button onClick={() => choose(withGuess(choices, preview, question))}>Yes</Button>
        </div>
      ))}
      {preview.warnings.map(({ about, text }) => (
        <p key={about} class="roster-warning" role="status">
          {text}
        </p>
      ))}
    </>
  );
}

function Setting(props: {
  label: string;
  value: string | number;
  onChange(value: string): void;
  children: ComponentChildren;
}) {
  const id = useId();
  return (
    <div class="labelled">
      <label for={id}>{props.label}</label>
      <select
        id={id}
        class="field"
        value={props.value}
        onChange={({ currentTarget }) => props.onChange(currentTarget.value)}
      >
        {props.children}
      </select>
    </div>
  );
}
