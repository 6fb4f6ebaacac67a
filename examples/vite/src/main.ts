// The app knows nothing of fonts. The loader notices new text, and fetches its characters.

const input = document.querySelector("input");
const output = document.querySelector("output");

function greet(): void {
  if (input && output) output.value = `吾輩の名前は「${input.value}」である。`;
}

input?.addEventListener("input", greet);
greet();
