import type { ComponentChildren } from "preact";

import { Button } from "../ui/button";

interface Props {
  files: File[];
  onChange(files: File[]): void;
  /** This is the field's label. */
  children: ComponentChildren;
}

/** Each choice adds to the list, and a file takes the place of an earlier one with its name. */
export function FileListField({ files, onChange, children }: Props) {
  const add = (input: HTMLInputElement) => {
    const chosen = [...(input.files ?? [])];
    // A field that kept its files would not report that a corrected one was chosen again.
    input.value = "";
    onChange([...files.filter(({ name }) => !chosen.some((it) => it.name === name)), ...chosen]);
  };
  return (
    <div class="file-list-field stack">
      <label class="labelled">
        {children}
        <input type="file" multiple title="" onChange={({ currentTarget }) => add(currentTarget)} />
      </label>
      {files.length > 0 && (
        <ul class="row wrap" aria-label="Chosen files">
          {files.map((file) => (
            <li key={file.name}>
              <bdi>{file.name}</bdi>
              <Button
                kind="quiet"
                icon="close"
                label={`Leave out ${file.name}`}
                onClick={() => onChange(files.filter((each) => each !== file))}
              />
            </li>
          ))}
        </ul>
      )}
    </div>
  );
}
