// A file input that looks like a button.

import type { ComponentChildren, Ref } from "preact";

interface Props {
  children: ComponentChildren;
  onFiles: (files: [File, ...File[]]) => void;
  pick?: "file" | "files" | "folder";
  accept?: string;
  inputRef?: Ref<HTMLInputElement>;
}

export function FileButton({ children, onFiles, pick = "file", accept, inputRef }: Props) {
  const onChange = ({ currentTarget }: { currentTarget: HTMLInputElement }) => {
    const [first, ...others] = Array.from(currentTarget.files ?? []);
    // Otherwise choosing the same file again would not count as a change.
    currentTarget.value = "";
    if (first) onFiles([first, ...others]);
  };
  return (
    <label class="button">
      {children}
      <input
        ref={inputRef}
        class="unseen"
        type="file"
        accept={accept}
        multiple={pick === "files"}
        {...{ webkitdirectory: pick === "folder" }}
        onChange={onChange}
      />
    </label>
  );
}
