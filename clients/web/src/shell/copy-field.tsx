import { useRef, useState } from "preact/hooks";

import { Button } from "../ui/button";

/** Shows text, such as a link, with a button that copies it. */
export function CopyField({ label, text }: { label: string; text: string }) {
  const field = useRef<HTMLInputElement>(null);
  const [copied, setCopied] = useState<string>();
  const [isRefused, setRefused] = useState(false);
  const copy = async () => {
    field.current?.focus();
    field.current?.select();
    // Only secure pages have a clipboard, and a frame needs leave to use it. Elsewhere the
    // text is left selected.
    await navigator.clipboard.writeText(text);
    setCopied(text);
  };
  return (
    <div class="row copy-field">
      <input
        ref={field}
        class="field"
        aria-label={label}
        readOnly
        value={text}
        onFocus={({ currentTarget }) => currentTarget.select()}
      />
      <Button
        icon={copied === text ? "check" : "link"}
        onClick={() => void copy().catch(() => setRefused(true))}
      >
        {copied === text ? "Copied" : isRefused ? "Press Ctrl+C" : "Copy"}
      </Button>
    </div>
  );
}
