// The WebSocket to the session, made anew whenever it dies. sessions/browser/tabs.py is its other end.

const PING_MS = 2000;
const LEAST_PATIENCE_MS = 3000;
const MOST_PATIENCE_MS = 20000;
const LONGEST_RETRY_MS = 4000;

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

class Connection {
  outbox = []; // the lines and ATTNs that the server has not yet said that it has
  isLost = false;
  isOver = false;
  longestLine = Infinity;
  #socket = null;
  #isReady = false;
  #secret; // by which this tab gets its session back
  #pageSecret = ""; // a second one, which a closed tab does not get back when it is reopened
  #seen = 0; // the number of the transcript's last event
  #numbered = 0; // that of the last message from the outbox
  #isAtLogin = true; // whether the outbox is meant for a login prompt, which any session has
  #openedAt = 0;
  #patienceMs = LEAST_PATIENCE_MS;
  #retryMs = 125;
  #retryTimer;
  #silenceTimer;

  // `page` has size(), begin(isNew), obey(events, isRedrawing), notSent(entries) and showConnection().
  constructor(address, search, page) {
    Object.assign(this, { address, search, page });
    this.#secret = search ? "" : recall("sessionStorage", "secret");
    setInterval(() => this.#ping(), PING_MS);
  }

  open() {
    this.#close();
    this.isOver = false;
    this.#openedAt = performance.now();
    const socket = (this.#socket = new WebSocket(this.address));
    socket.onopen = () => {
      const secrets = { secret: this.#secret, page: this.#pageSecret };
      socket.send(JSON.stringify({ ...secrets, seen: this.#seen, search: this.search, size: this.page.size() }));
    };
    socket.onmessage = ({ data }) => this.#receive(data);
    socket.onclose = () => this.#lose();
    this.#expectAnswer();
  }

  // Send what must arrive exactly once. `shown` stands for it while it waits, and `isSecret` if it may not be kept.
  deliver(message, shown, isSecret = false) {
    const entry = { message, shown, isSecret };
    if (this.#isAtLogin && this.outbox.length) Object.assign(entry, { shown: "••••", isSecret: true });
    this.outbox.push(entry);
    if (this.isOver) this.open();
    else if (this.#isReady) this.#transmit(entry);
    this.page.showConnection();
  }

  // Send what is of use only now.
  tell(message) {
    if (this.#isReady) this.#socket.send(JSON.stringify(message));
  }

  // After a sleep or a change of network, a socket may be dead and not know it.
  check() {
    if (this.isLost && !this.#socket && !this.isOver) this.open();
    else this.#ping();
  }

  // An upload that fills a slow line holds up the answers, but shows that the line lives.
  noteLife() {
    if (this.#isReady) this.#stopExpecting();
  }

  #ping() {
    if (this.#isReady && !document.hidden) {
      this.tell({ ping: this.#seen });
      this.#expectAnswer();
    }
  }

  #transmit(entry) {
    entry.number = ++this.#numbered;
    this.tell({ ...entry.message, number: entry.number });
    this.#expectAnswer();
  }

  #expectAnswer() {
    this.#silenceTimer ??= setTimeout(() => {
      if (!this.#isReady) this.#patienceMs = Math.min(1.25 * this.#patienceMs, MOST_PATIENCE_MS);
      this.#lose();
    }, this.#patienceMs);
  }

  #stopExpecting() {
    clearTimeout(this.#silenceTimer);
    this.#silenceTimer = undefined;
  }

  #close() {
    clearTimeout(this.#retryTimer);
    this.#stopExpecting();
    if (this.#socket) Object.assign(this.#socket, { onopen: null, onmessage: null, onclose: null }).close();
    this.#socket = null;
    this.#isReady = false;
  }

  #lose() {
    this.#close();
    this.isLost = true;
    this.#retryMs = Math.min(2 * this.#retryMs, LONGEST_RETRY_MS);
    this.#retryTimer = setTimeout(() => this.open(), this.#retryMs);
    this.page.showConnection();
  }

  #receive(data) {
    this.#stopExpecting();
    const events = data.trimEnd().split("\n").map((line) => JSON.parse(line));
    const isRedrawing = Boolean(events[0].secret) && !this.#seen;
    for (const event of events) {
      if (event.secret) this.#begin(event);
      else if (event.taken) this.#noteTaken(event.taken);
      if (event.number) this.#seen = event.number;
      if (event.ask) this.#isAtLogin = Boolean(event.ask.login) && !event.ask.hidden;
      if (event.ask && !event.ask.login) this.search = "";
    }
    this.page.obey(events, isRedrawing);
    if (events.at(-1).ended) this.#end(events.at(-1).ended);
    if (events.some((event) => event.ask)) this.#ping(); // which tells the server that its answer has been shown
    this.page.showConnection();
  }

  #begin({ secret, page, longest, taken }) {
    const isNew = secret !== this.#secret;
    this.#secret = secret;
    this.#pageSecret = page;
    this.longestLine = longest;
    store("sessionStorage", "secret", secret);
    this.#isReady = true;
    this.isLost = false;
    this.#retryMs = 125;
    const handshakeMs = performance.now() - this.#openedAt;
    this.#patienceMs = Math.min(Math.max(LEAST_PATIENCE_MS, 1.5 * handshakeMs), MOST_PATIENCE_MS);
    this.page.begin(isNew);
    if (isNew) this.#seen = 0;
    if (isNew && !this.#isAtLogin) this.page.notSent(this.outbox.splice(0));
    if (!isNew) this.#noteTaken(taken);
    this.#numbered = taken;
    for (const entry of this.outbox) this.#transmit(entry);
  }

  #noteTaken(number) {
    const isTaken = (entry) => entry.number <= number;
    if (this.outbox.some(isTaken)) this.#isAtLogin = false;
    this.outbox = this.outbox.filter((entry) => !isTaken(entry));
  }

  #end(reason) {
    this.#close();
    this.isOver = true;
    this.#secret = "";
    this.#seen = 0;
    store("sessionStorage", "secret", "");
    if (!(reason === "resting" && this.#isAtLogin)) this.page.notSent(this.outbox.splice(0));
    this.#isAtLogin = true;
    if (this.outbox.length) this.open();
  }
}
