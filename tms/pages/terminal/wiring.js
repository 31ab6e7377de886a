// The session's page. The server sends whole lines, and gets whole lines back; see sessions/browser.

const MOST_LINES = 3000;
const TYPING_MS = 200;
const PATIENCE_MS = 3000;
const LONGEST_RETRY_MS = 10000;

const [paper, transcript, banner, form, prompt, field, status] = [
  "paper", "transcript", "banner", "form", "prompt", "field", "status",
].map((id) => document.getElementById(id));

let socket = null;
let isOver = false;
let retryMs = 250;
let retryTimer, typingTimer, silenceTimer;
let secret = recall("sessionStorage", "secret"); // by which this tab gets its session back
let page = ""; // a second secret, which a closed tab does not get back when it is reopened
let seen = 0; // the number of the transcript's last event
let longestLine = Infinity;
let words = []; // for Tab
let offered = "";
let past = []; // the lines typed so far
let pastPlace = 0;
let lineBeforeRecall = "";

// A browser may be set to refuse storage. Then only a reload loses the session.
function recall(storage, name) {
  try {
    return window[storage].getItem(name) ?? "";
  } catch {
    return "";
  }
}

function store(storage, name, value) {
  try {
    window[storage].setItem(name, value);
  } catch {}
}

// The connection

function connect(search = "") {
  clearTimeout(retryTimer);
  clearTimeout(silenceTimer);
  const earlier = socket;
  const own = new WebSocket(`${location.origin.replace("http", "ws")}/session`);
  socket = own;
  earlier?.close();
  isOver = false;
  own.onopen = () => send({ secret: search ? "" : secret, page, seen, search, size: size() });
  own.onmessage = ({ data }) => socket === own && receive(data);
  own.onclose = () => {
    if (socket === own && !isOver) {
      status.textContent = "Reconnecting…";
      retryMs = Math.min(2 * retryMs, LONGEST_RETRY_MS);
      retryTimer = setTimeout(() => connect(seen ? "" : search), retryMs);
    }
  };
}

function send(message) {
  const isOpen = socket.readyState === WebSocket.OPEN;
  if (isOpen) socket.send(JSON.stringify(message));
  return isOpen;
}

// After a sleep, a socket may be dead and not know it.
function checkConnection() {
  if (document.hidden || isOver) return;
  clearTimeout(silenceTimer);
  if (send({ ping: true })) silenceTimer = setTimeout(connect, PATIENCE_MS);
  else if (socket.readyState !== WebSocket.CONNECTING) connect();
}

function receive(data) {
  clearTimeout(silenceTimer);
  const wasAtEnd = paper.scrollHeight - paper.scrollTop - paper.clientHeight < 40;
  let isRedrawing = false;
  for (const event of data.trimEnd().split("\n").map((line) => JSON.parse(line))) {
    if (event.secret) {
      isRedrawing = !seen;
      begin(event);
    }
    if (event.number) seen = event.number;
    if (event.clear) clear();
    if (event.lines) event.lines.forEach(addLine);
    if (event.banner) banner.replaceChildren(...event.banner.map(lineElement));
    if (event.ask) ask(event.ask);
    if (event.download && !isRedrawing) download(event.download);
    if (event.ended) end(event.ended);
  }
  while (transcript.childElementCount > MOST_LINES) transcript.firstChild.remove();
  if (wasAtEnd) scrollToEnd();
}

function begin(event) {
  if (event.secret !== secret) {
    clear();
    banner.replaceChildren();
  }
  ({ secret, page, longest: longestLine } = event);
  store("sessionStorage", "secret", secret);
  history.replaceState(null, "", "/"); // so that a reload does not begin the search anew
  status.textContent = "";
  retryMs = 250;
}

function end(reason) {
  isOver = true;
  secret = "";
  seen = 0;
  store("sessionStorage", "secret", "");
  ask({ prompt: "> ", words: [], hidden: false, offer: "" });
  const cause = reason === "moved" ? "This session goes on in another tab." : "The session is over.";
  addLine([{ text: `${cause} ` }, { text: "Begin a new one", line: " ", group: "" }]);
}

// The transcript

function addLine(line) {
  if (line.typed) {
    setChoices(".choice:enabled", false);
    const text = line.typed.startsWith("> ") ? line.typed.slice(2) : "";
    if (text.trim() && text !== past.at(-1)) past.push(text);
    pastPlace = past.length;
  }
  const groups = Array.isArray(line) ? line.map((part) => part.group).filter(Boolean) : [];
  for (const group of groups) setChoices(`.choice:disabled[data-group="${CSS.escape(group)}"]`, true);
  transcript.append(lineElement(line));
}

function setChoices(selector, isEnabled) {
  for (const choice of transcript.querySelectorAll(selector)) choice.disabled = !isEnabled;
}

function lineElement(line) {
  const element = document.createElement("div");
  if (Array.isArray(line)) {
    element.append(...line.map(partElement));
  } else {
    element.textContent = line.typed ?? line;
    if (line.typed) element.className = "typed";
    else if (/^TMS10[0-6][IA] /.test(line)) element.className = "message";
  }
  return element;
}

function partElement({ text, styles = [], pieces, address, line, group }) {
  const isLink = /^(https?:\/\/|\/(?![/\\]))/.test(address ?? "");
  const element = document.createElement(isLink ? "a" : line ? "button" : "span");
  element.append(...(pieces?.map(partElement) ?? [text]));
  element.classList.add(...styles.map((style) => `as-${style}`));
  if (isLink) {
    Object.assign(element, { href: address, target: "_blank", rel: "noopener noreferrer" });
  } else if (line) {
    element.classList.add("choice");
    element.dataset.group = group;
    element.onclick = () => enter(line.trim());
  }
  return element;
}

function clear() {
  transcript.replaceChildren();
  past = [];
  pastPlace = 0;
}

function download(address) {
  Object.assign(document.createElement("a"), { href: address, download: "" }).click();
}

function scrollToEnd() {
  paper.scrollTop = paper.scrollHeight;
}

function size() {
  const ruler = transcript.appendChild(document.createElement("span"));
  ruler.textContent = "0123456789";
  const columns = transcript.clientWidth / (ruler.getBoundingClientRect().width / 10);
  ruler.remove();
  const rows = paper.clientHeight / parseFloat(getComputedStyle(transcript).lineHeight) - 1;
  // A phone's keyboard leaves few rows, but the transcript can be scrolled.
  return [Math.floor(columns) + 1, Math.max(Math.floor(rows), 24)];
}

// The field

function ask(question) {
  const wasHidden = field.type === "password";
  if (wasHidden && !question.hidden) field.value = "";
  if (!field.value || field.value === offered) field.value = question.offer;
  offered = question.offer;
  words = question.words;
  prompt.textContent = question.prompt.trim();
  field.type = question.hidden ? "password" : "text";
  field.ariaLabel = question.hidden ? "Password" : "Your line";
}

function enter(line) {
  clearTimeout(typingTimer);
  if (isOver) {
    connect();
    return false;
  }
  // The server refuses a line that is too long, and need not get all of it for that.
  if (!send({ line: [...line].slice(0, longestLine + offered.length + 1).join("") })) {
    checkConnection();
    return false;
  }
  if (matchMedia("(pointer: fine)").matches) field.focus();
  scrollToEnd();
  return true;
}

function attention() {
  field.value = "";
  send({ attention: true });
  scrollToEnd();
}

function recallLine(step) {
  if (pastPlace === past.length) lineBeforeRecall = field.value;
  pastPlace = Math.min(Math.max(pastPlace + step, 0), past.length);
  field.value = past[pastPlace] ?? lineBeforeRecall;
}

// Return whether there was a word to complete. If not, Tab moves the focus, as it does elsewhere.
function complete() {
  const end = field.selectionStart;
  const begun = field.value.slice(0, end).split(/[\s(]/).at(-1);
  const choices = [...new Set(words)].filter((word) => word.toUpperCase().startsWith(begun.toUpperCase()));
  if (!begun || !choices.length) return false;
  let shared = choices[0];
  while (!choices.every((word) => word.startsWith(shared))) shared = shared.slice(0, -1);
  if (choices.length === 1 && /\w$/.test(shared)) shared += " ";
  if (shared.length > begun.length) {
    field.setRangeText(shared, end - begun.length, end, "end");
  } else if (choices.length > 1) {
    addLine(choices.sort().join("  "));
    scrollToEnd();
  }
  return true;
}

function reportTyping() {
  clearTimeout(typingTimer);
  typingTimer = setTimeout(() => {
    const typing = field.value.slice(0, longestLine + offered.length);
    if (field.type !== "password") send({ typing });
  }, TYPING_MS);
}

form.onsubmit = (event) => {
  event.preventDefault();
  if (enter(field.value)) field.value = "";
};

field.oninput = reportTyping;

field.onkeydown = (event) => {
  if (event.isComposing || event.altKey || event.metaKey || event.shiftKey) return;
  const isVisible = field.type !== "password";
  const hasSelection = field.selectionStart !== field.selectionEnd || String(getSelection());
  if (event.ctrlKey && event.key === "c" && !hasSelection) attention();
  else if (isVisible && event.key === "ArrowUp") recallLine(-1);
  else if (isVisible && event.key === "ArrowDown") recallLine(1);
  else if (!(isVisible && event.key === "Tab" && complete())) return;
  event.preventDefault();
  reportTyping();
};

// A field would join pasted lines into one. They are sent one by one, as a terminal sends them.
field.onpaste = (event) => {
  const pasted = event.clipboardData.getData("text");
  if (!/[\r\n]/.test(pasted) || field.type === "password" || socket.readyState !== WebSocket.OPEN) return;
  event.preventDefault();
  const text = field.value.slice(0, field.selectionStart) + pasted + field.value.slice(field.selectionEnd);
  const lines = text.split(/\r\n?|\n/);
  field.value = lines.pop();
  lines.forEach(enter);
};

// Typing goes to the field, wherever the user has last clicked.
document.onkeydown = (event) => {
  const isLetter = event.key.length === 1 && event.key !== " " && !event.ctrlKey && !event.metaKey;
  if (isLetter || (event.key === "Enter" && event.target === document.body)) field.focus();
};

document.getElementById("attention").onclick = () => {
  attention();
  field.focus();
};

document.getElementById("theme").onclick = () => {
  const root = document.documentElement;
  root.className = getComputedStyle(root).colorScheme === "dark" ? "light" : "dark";
  store("localStorage", "theme", root.className);
};

document.documentElement.className = recall("localStorage", "theme");
document.addEventListener("visibilitychange", checkConnection);
window.addEventListener("online", checkConnection);
window.onresize = () => {
  send({ size: size() });
  scrollToEnd();
};

const query = new URLSearchParams(location.search);
const wanted = query.get("q")?.trim();
connect(wanted && query.get("base") ? `${wanted} --base ${query.get("base")}` : wanted ?? "");
