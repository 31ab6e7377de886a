// The lines of the session, what can be clicked in them, and how far they are scrolled.

const MOST_LINES = 10000; // twice the rows after which the server stops an answer
// An answer that is whole this soon is shown from its top. A slower one has been read as it came.
const PROMPT_ANSWER_MS = 2000;
// A terminal gives these two columns each, which a browser's fonts do not.
const WIDE = /([\u1100-\u115f\u2e80-\u303e\u3041-\u3096\u309b-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60\u{20000}-\u{3fffd}])/u;

class Transcript {
  #paper = document.getElementById("paper");
  #lines = document.getElementById("transcript");
  #banner = document.getElementById("banner");
  #more = document.getElementById("more");
  #isFollowing = true; // whether it scrolls as lines come
  #answered = null; // the typed line whose answer is coming
  #answeredAt = 0;
  #scrolledTo = 0;

  // `root` is the path under which the site stands. `onChoice` gets a line, and whether the banner has it.
  constructor(root, onChoice) {
    Object.assign(this, { root, onChoice });
    this.#paper.onscroll = () => {
      if (this.#paper.scrollTop !== this.#scrolledTo) this.#follow(this.#isAtEnd());
      this.#scrolledTo = this.#paper.scrollTop;
    };
    this.#more.onclick = () => this.scrollToEnd();
    new ResizeObserver(() => this.settle()).observe(this.#paper);
  }

  add(line) {
    if (line.row !== undefined) return this.#addRow(line.row);
    const element = this.#lineElement(line, false);
    if (line.typed) {
      this.#enable(".choice:enabled", false);
      this.#answered = element;
      this.#answeredAt = performance.now();
    }
    const groups = Array.isArray(line) ? line.map((part) => part.group).filter(Boolean) : [];
    for (const group of groups) this.#enable(`.choice:disabled[data-group="${CSS.escape(group)}"]`, true);
    const [above, own] = [this.#lines.lastChild, element].map((row) => row?.querySelector("a, .choice"));
    if (above && own && above.dataset.target !== own.dataset.target) element.classList.add("apart");
    this.#lines.append(element);
  }

  showBanner(lines) {
    this.#banner.replaceChildren(...lines.map((line) => this.#lineElement(line, true)));
    if (lines.length) this.#answered = null; // another session is being shown, and its end matters
  }

  clear() {
    this.#lines.replaceChildren();
    this.#answered = null;
    this.#follow(true);
  }

  // Call this after adding lines.
  settle() {
    for (let extra = this.#lines.childElementCount - MOST_LINES; extra > 0; extra--) this.#lines.firstChild.remove();
    if (this.#isFollowing) this.scrollToEnd();
    else this.#follow(this.#isAtEnd());
  }

  showTopOfAnswer() {
    const isPrompt = performance.now() - this.#answeredAt < PROMPT_ANSWER_MS;
    if (this.#answered && isPrompt && this.#isFollowing) {
      this.#scrollTo(this.#answered.offsetTop - 4);
      this.#follow(this.#isAtEnd());
    }
    this.#answered = null;
  }

  scrollToEnd() {
    this.#follow(true);
    this.#scrollTo(this.#paper.scrollHeight);
  }

  size() {
    const ruler = this.#lines.appendChild(document.createElement("span"));
    ruler.textContent = "0123456789";
    const columns = this.#lines.clientWidth / (ruler.getBoundingClientRect().width / 10);
    ruler.remove();
    const rows = this.#paper.clientHeight / parseFloat(getComputedStyle(this.#lines).lineHeight) - 1;
    // A phone's keyboard leaves few rows, but the transcript can be scrolled.
    return [Math.floor(columns) + 1, Math.max(Math.floor(rows), 24)];
  }

  // The rows of a full screen stand in one box, which scrolls sideways.
  #addRow(text) {
    if (!this.#lines.lastChild?.matches("pre")) {
      const facts = { tabIndex: 0, role: "group", ariaLabel: "Full screen" };
      this.#lines.append(Object.assign(document.createElement("pre"), facts));
    }
    const widened = (textContent) => Object.assign(document.createElement("span"), { textContent });
    this.#lines.lastChild.append(...`${text}\n`.split(WIDE).map((part, at) => (at % 2 ? widened(part) : part)));
  }

  #isAtEnd() {
    return this.#paper.scrollHeight - this.#paper.scrollTop - this.#paper.clientHeight < 16;
  }

  #follow(isFollowing) {
    this.#isFollowing = this.#more.hidden = isFollowing;
  }

  #scrollTo(top) {
    this.#paper.scrollTop = top;
    this.#scrolledTo = this.#paper.scrollTop;
  }

  #enable(selector, isEnabled) {
    for (const choice of this.#lines.querySelectorAll(selector)) choice.disabled = !isEnabled;
  }

  #lineElement(line, isInBanner) {
    const element = document.createElement("div");
    if (Array.isArray(line)) {
      element.append(...line.map((part) => this.#partElement(part, isInBanner)));
    } else {
      element.textContent = line.typed ?? line;
      if (line.typed) element.className = "typed";
      else if (/^TMS10[0-6][IA] /.test(line)) element.className = "message";
    }
    return element;
  }

  #partElement({ text, styles = [], pieces, address, line, group }, isInBanner) {
    const isLink = /^(https?:\/\/|\/(?![/\\]))/.test(address ?? "");
    const element = document.createElement(isLink ? "a" : line ? "button" : "span");
    element.append(...(pieces?.map((piece) => this.#partElement(piece)) ?? [text]));
    element.classList.add(...styles.map((style) => `as-${style}`));
    if (isLink) {
      const href = address.startsWith("/") ? this.root + address : address;
      Object.assign(element, { href, target: "_blank", rel: "noopener noreferrer" });
      element.dataset.target = href;
    } else if (line) {
      element.classList.add("choice");
      Object.assign(element.dataset, { group, target: line });
      element.onclick = () => this.onChoice(line.trim(), isInBanner);
    }
    return element;
  }
}
