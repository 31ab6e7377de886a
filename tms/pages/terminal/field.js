// The line that is being typed: its prompt, the earlier lines, Tab and pasting.

const TYPING_MS = 200;

class Field {
  input = document.getElementById("field");
  words = []; // for Tab
  offered = "";
  #prompt = document.getElementById("prompt");
  #takesScans = false;
  #past = [];
  #pastPlace = 0;
  #lineBeforeRecall = "";
  #typingTimer;

  // `page` has enter(line), attention(), typing(text) and list(words).
  constructor(page) {
    this.page = page;
    this.input.form.onsubmit = (event) => {
      event.preventDefault();
      this.#submit();
    };
    this.input.oninput = () => {
      this.#sendScans();
      this.#reportTyping();
    };
    this.input.onkeydown = (event) => this.#press(event);
    this.input.onpaste = (event) => this.#paste(event);
  }

  get isHidden() {
    return this.input.type === "password";
  }

  // Whatever has been typed ahead stays in the field.
  ask({ prompt = "> ", offer = "", words = [], hidden = false, scans = false }) {
    const input = this.input;
    if (this.isHidden && !hidden) input.value = "";
    if (!input.value || input.value === this.offered) input.value = offer;
    this.offered = offer;
    this.words = words;
    this.#takesScans = scans;
    this.#prompt.textContent = prompt.trim();
    input.type = hidden ? "password" : "text";
    input.ariaLabel = hidden ? "Password" : "Your line";
  }

  remember(line) {
    if (line.trim() && line !== this.#past.at(-1)) this.#past.push(line);
    this.#pastPlace = this.#past.length;
  }

  forget() {
    this.#past = [];
    this.#pastPlace = 0;
  }

  #submit() {
    clearTimeout(this.#typingTimer);
    if (this.page.enter(this.input.value)) this.input.value = "";
  }

  #press(event) {
    if (event.isComposing || event.altKey || event.metaKey || event.shiftKey) return;
    const { input, isHidden } = this;
    const hasSelection = input.selectionStart !== input.selectionEnd || String(getSelection());
    if (event.ctrlKey && event.key === "c" && !hasSelection) this.page.attention();
    else if (isHidden) return;
    else if (event.key === "ArrowUp") this.#recall(-1);
    else if (event.key === "ArrowDown") this.#recall(1);
    else if (event.key === "Tab" && this.#takesScans && input.value) this.#submit();
    else if (!(event.key === "Tab" && this.#complete())) return;
    event.preventDefault();
    this.#reportTyping();
  }

  #recall(step) {
    if (this.#pastPlace === this.#past.length) this.#lineBeforeRecall = this.input.value;
    this.#pastPlace = Math.min(Math.max(this.#pastPlace + step, 0), this.#past.length);
    this.input.value = this.#past[this.#pastPlace] ?? this.#lineBeforeRecall;
  }

  // Return whether there was a word to complete. If not, Tab moves the focus, as it does elsewhere.
  #complete() {
    const end = this.input.selectionStart;
    const begun = this.input.value.slice(0, end).split(/[\s(]/).at(-1);
    const choices = [...new Set(this.words)].filter((word) => word.toUpperCase().startsWith(begun.toUpperCase()));
    if (!begun || !choices.length) return false;
    let shared = choices[0];
    while (!choices.every((word) => word.startsWith(shared))) shared = shared.slice(0, -1);
    if (choices.length === 1 && /\w$/.test(shared)) shared += " ";
    if (shared.length > begun.length) this.input.setRangeText(shared, end - begun.length, end, "end");
    else if (choices.length > 1) this.page.list(choices.sort());
    return true;
  }

  // A field would join pasted lines into one. They are sent one by one, as a terminal sends them.
  #paste(event) {
    const [pasted, input] = [event.clipboardData.getData("text"), this.input];
    if (!/[\r\n]/.test(pasted) || this.isHidden) return;
    event.preventDefault();
    const text = input.value.slice(0, input.selectionStart) + pasted + input.value.slice(input.selectionEnd);
    const lines = text.split(/\r\n?|\n/);
    input.value = lines.pop();
    for (const line of lines) this.page.enter(line);
  }

  // A scanner that acts as a phone's keyboard puts its Tab into the text, and presses no key.
  #sendScans() {
    if (!this.#takesScans || !this.input.value.includes("\t")) return;
    const scans = this.input.value.split("\t");
    this.input.value = scans.pop();
    for (const scan of scans.filter(Boolean)) this.page.enter(scan);
  }

  #reportTyping() {
    clearTimeout(this.#typingTimer);
    this.#typingTimer = setTimeout(() => this.isHidden || this.page.typing(this.input.value), TYPING_MS);
  }
}
