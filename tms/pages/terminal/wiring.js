// Joins the parts of the terminal's page. The files of this folder are one script, in the order of their names.

const DOUBLE_TAP_MS = 800;
const BANNER_DOUBLE_TAP_MS = 400; // its buttons stay in place, and one may mean to press Next several times
const DOUBLE_TAP_PIXELS = 30;
const DOWNLOAD_GAP_MS = 200; // Chromium drops all but ten in a second, and an ISIS data base has more files
const PASSWORD_EXPIRED = "The password took too long, or its session has ended. Press Enter to begin again.";
const PASSWORD_UNUSED = "That came too late, and was not used. Log in again.";

const { root } = document.body.dataset;
const status = document.getElementById("status");
const query = new URLSearchParams(location.search);
const wanted = query.get("q")?.trim() ?? "";
const search = wanted && query.get("base") ? `${wanted} --base ${query.get("base")}` : wanted;

let isAnswering = false; // from a line until the next question, when the choices in view are stale
let isResting = false; // the server has let an idle login prompt go, and a line begins anew
// If a password's prompt has lost its session, the field hides one more line. This is what it asks after that.
let heldQuestion = null;
let remark = "";
let lastTap = null;
let lastDownloadAt = 0;
let audio = null;

const transcript = new Transcript(root, choose);
const uploads = new Uploads(`${root}/upload`, { enter, noteLife: () => connection.noteLife() });
const field = new Field({
  enter,
  attention,
  typing: (text) => connection.tell({ typing: text.slice(0, connection.longestLine + field.offered.length) }),
  list(words) {
    transcript.add(words.join("  "));
    transcript.scrollToEnd();
  },
});
const connection = new Connection(`${location.origin.replace("http", "ws")}${root}/session`, search, {
  size: () => transcript.size(),
  begin,
  obey,
  notSent,
  showConnection,
});

// From the server

function begin(isNew) {
  history.replaceState(null, "", location.pathname); // so that a reload does not begin the search anew
  isResting = false;
  uploads.noteReconnection();
  if (isNew) {
    expirePassword();
    clear();
    transcript.showBanner([]);
    uploads.allow("");
  }
}

function obey(events, isRedrawing) {
  let isAsked = false;
  for (const event of events) {
    if (event.clear) clear();
    if (event.lines) event.lines.forEach(addLine);
    if (event.banner) transcript.showBanner(event.banner);
    if ("uploads" in event) uploads.allow(event.uploads);
    if (event.ask) ask(event.ask);
    if (event.bell) ring();
    if (event.download && !isRedrawing) download(root + event.download);
    if (event.ended) end(event.ended);
    isAsked ||= Boolean(event.ask);
  }
  if (events.some((event) => event.lines || event.ended)) transcript.settle();
  if (isAsked) transcript.showTopOfAnswer();
}

function addLine(line) {
  if (line.typed?.startsWith("> ") && !line.private) field.remember(line.typed.slice(2));
  transcript.add(line);
}

function ask(question) {
  isAnswering = connection.outbox.length > 0; // if so, its answer is on the way
  if (heldQuestion) heldQuestion = question;
  else field.ask(isAnswering ? { ...question, offer: "" } : question);
  uploads.noteQuestion(question.words.includes("LOAD"));
}

// Call this when the session has gone. Its user may be about to type a password, or be halfway through one.
function expirePassword() {
  if (!field.isHidden || (isAnswering && !field.input.value)) return;
  heldQuestion = {};
  remark = PASSWORD_EXPIRED;
}

function dropPassword(why = "") {
  field.ask(heldQuestion);
  heldQuestion = null;
  remark = why;
  showConnection();
}

function clear() {
  transcript.clear();
  field.forget();
}

function end(reason) {
  expirePassword();
  isAnswering = false;
  isResting = reason === "resting";
  uploads.allow("");
  transcript.showBanner([]);
  if (!heldQuestion) field.ask({});
  if (isResting) return;
  const cause = reason === "moved" ? "This session goes on in another tab." : "The session is over.";
  transcript.add([{ text: `${cause} ` }, { text: "Begin a new one", line: " ", group: "" }]);
}

function notSent(entries) {
  const lines = entries.filter(({ message, isSecret }) => message.line && !message.banner && !isSecret);
  for (const { shown } of lines) transcript.add([{ text: `The session had ended before: ${shown}`, styles: ["error"] }]);
  if (lines.length && !field.isHidden) field.input.value ||= lines[0].message.line;
  transcript.scrollToEnd();
}

function showConnection() {
  const waiting = connection.outbox.map(({ shown }) => shown).join(" · ");
  const text = connection.isLost ? `No connection. Reconnecting…${waiting && `\nWaiting to be sent: ${waiting}`}` : remark;
  if (status.textContent !== text) status.textContent = text;
}

function download(address) {
  const link = Object.assign(document.createElement("a"), { href: address, download: "" });
  lastDownloadAt = Math.max(performance.now(), lastDownloadAt + DOWNLOAD_GAP_MS);
  setTimeout(() => link.click(), lastDownloadAt - performance.now());
}

function ring() {
  audio ??= new AudioContext();
  const tone = new OscillatorNode(audio, { frequency: 660 });
  tone.connect(new GainNode(audio, { gain: 0.2 })).connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + 0.2);
}

// From the user

// Return whether the field is done with the line.
function enter(line, isFromBanner = false) {
  const { isHidden } = field;
  const isOver = connection.isOver && !isResting;
  const isTooLate = Boolean(heldQuestion);
  if (isTooLate) dropPassword(line && PASSWORD_UNUSED);
  else remark = "";
  if (isOver) connection.open(); // the line was not meant for a login prompt
  if (isOver || isTooLate) return isTooLate;
  // The server refuses a line that is too long, and need not get all of it for that.
  const cut = [...line].slice(0, connection.longestLine + field.offered.length + 1).join("");
  const message = isFromBanner ? { line: cut, banner: true } : { line: cut };
  connection.deliver(message, isHidden ? "••••" : line || "Enter", isHidden);
  isAnswering = true;
  if (matchMedia("(pointer: fine)").matches) field.input.focus();
  transcript.scrollToEnd();
  return true;
}

function choose(line, isFromBanner) {
  if (isFromBanner ? connection.outbox.length && connection.isLost : isAnswering) return;
  if (heldQuestion) dropPassword();
  enter(line, isFromBanner);
}

// As at any terminal, ATTN also drops what has been typed ahead. Only keys can make a double one, which suspends.
function attention(isTap = false) {
  field.input.value = "";
  if (heldQuestion) return dropPassword();
  if (connection.isOver) return;
  isAnswering = false;
  connection.outbox = connection.outbox.filter(({ message }) => message.attention);
  connection.deliver({ attention: true, single: isTap }, "ATTN");
  transcript.scrollToEnd();
}

// The answer to a tap may put another choice under the finger before the second tap of a pair.
function ignoreSecondTap(event) {
  if (!event.detail || event.target.matches("input")) return;
  if (event.target.id === "attention" && lastTap?.target !== event.target) lastTap = null;
  const limitMs = event.target.closest("#banner") ? BANNER_DOUBLE_TAP_MS : DOUBLE_TAP_MS;
  const isNear = lastTap && Math.hypot(event.clientX - lastTap.clientX, event.clientY - lastTap.clientY) < DOUBLE_TAP_PIXELS;
  if (isNear && (event.detail === 2 || event.timeStamp - lastTap.timeStamp < limitMs)) {
    event.preventDefault();
    event.stopPropagation();
  } else {
    lastTap = event.target.closest("a, button") && event;
  }
}

document.addEventListener("click", ignoreSecondTap, { capture: true });
document.addEventListener("input", () => (lastTap = null));

// Typing goes to the field, wherever the user has last clicked.
document.onkeydown = (event) => {
  if (event.target.matches("input")) return;
  const isLetter = event.key.length === 1 && event.key !== " " && !event.ctrlKey && !event.metaKey;
  if (isLetter || (event.key === "Enter" && event.target === document.body)) field.input.focus();
};

document.getElementById("attention").onclick = () => {
  attention(true);
  field.input.focus();
};

document.getElementById("theme").onclick = () => {
  const html = document.documentElement;
  html.className = getComputedStyle(html).colorScheme === "dark" ? "light" : "dark";
  store("localStorage", "theme", html.className);
};

window.onbeforeunload = (event) => {
  if (uploads.isBusy || (connection.isLost && connection.outbox.length)) event.preventDefault();
};
window.onresize = () => connection.tell({ size: transcript.size() });
window.ononline = window.onoffline = document.onvisibilitychange = () => connection.check();
document.documentElement.className = recall("localStorage", "theme");
connection.open();
