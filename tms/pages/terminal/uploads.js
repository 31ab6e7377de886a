// Sending files by the button or by dropping them, and offering to load them. See tms/pages/uploads.py.

// After the connection has come back, an upload has this long to show that it has lived through the break.
const REVIVAL_MS = 5000;
const TOO_LARGE = "the web server in front of TMS takes no file of this size";
const CUT_OFF = "the connection broke, or the file could not be read";

class Uploads {
  #key = ""; // an account's login has one
  #queue = [];
  #request = null;
  #whyAborted = "";
  #revivalTimer;
  #arrived = [];
  #parts = Object.fromEntries(
    ["upload", "chooser", "uploads", "outcomes", "sending", "progress", "cancel", "loading", "code", "codes", "elsewhere"]
      .map((id) => [id, document.getElementById(id)]),
  );

  // `page` has enter(line) and noteLife().
  constructor(address, page) {
    Object.assign(this, { address, page });
    const { upload, chooser, cancel, loading } = this.#parts;
    upload.onclick = () => chooser.click();
    chooser.onchange = () => {
      this.#add([...chooser.files]);
      chooser.value = "";
    };
    cancel.onclick = () => (this.isBusy ? this.#cancel() : this.#reset());
    loading.onsubmit = (event) => {
      event.preventDefault();
      this.#load(event.submitter?.value ?? "");
    };
    const hasFiles = (event) => event.dataTransfer.types.includes("Files");
    document.ondragover = (event) => {
      if (!hasFiles(event)) return;
      event.preventDefault(); // or the browser would leave the session, to show the file
      document.body.classList.toggle("dropping", Boolean(this.#key));
    };
    document.ondragleave = () => document.body.classList.remove("dropping");
    document.ondrop = (event) => hasFiles(event) && this.#drop(event);
  }

  get isBusy() {
    return this.#queue.length > 0;
  }

  allow(key) {
    if (key === this.#key) return;
    const { login, arrived } = JSON.parse(recall("sessionStorage", "uploaded") || "{}");
    this.#key = key;
    this.#parts.upload.hidden = !key;
    this.#cancel();
    this.#reset();
    if (key && login === this.#login) {
      this.#arrived = arrived; // before a reload
      this.#offerLoad();
    }
  }

  // Enough of the key to tell one login from another, and too little to upload with.
  get #login() {
    return this.#key.slice(-6);
  }

  // LOAD means something else, or nothing, in most programs.
  noteQuestion(takesLoad) {
    this.#parts.elsewhere.hidden = takesLoad;
    for (const button of this.#parts.loading.querySelectorAll("button")) button.disabled = !takesLoad;
  }

  noteReconnection() {
    clearTimeout(this.#revivalTimer);
    if (this.#request) this.#revivalTimer = setTimeout(() => this.#abort(CUT_OFF), REVIVAL_MS);
  }

  #drop(event) {
    event.preventDefault();
    document.body.classList.remove("dropping");
    const hasFolder = [...event.dataTransfer.items].some((item) => item.webkitGetAsEntry()?.isDirectory);
    if (!this.#key) this.#refuse("Only an account can upload files. Log in first.");
    else if (hasFolder) this.#refuse("A folder cannot be uploaded. Drop the files in it, or a zip file of them.");
    else this.#add([...event.dataTransfer.files]);
  }

  #refuse(text) {
    if (!this.isBusy) this.#reset();
    this.#say(text, "as-error");
  }

  async #add(files) {
    const wasBusy = this.isBusy;
    if (!files.length) return;
    if (!wasBusy) this.#reset();
    this.#queue.push(...files);
    if (wasBusy) return;
    const { uploads, sending, cancel } = this.#parts;
    const key = this.#key;
    uploads.hidden = sending.hidden = false;
    cancel.textContent = "Cancel";
    while (this.isBusy) {
      const file = this.#queue[0];
      try {
        await this.#send(file);
      } catch (error) {
        if (key === this.#key) this.#say(`${file.name} was not uploaded: ${error.message}.`, "as-error");
      }
      this.#queue.shift();
    }
    sending.hidden = true;
    cancel.textContent = "Close";
    if (this.#arrived.length) this.#offerLoad();
  }

  async #send(file) {
    this.#parts.sending.firstElementChild.textContent = `Uploading ${file.name}`;
    this.#parts.progress.value = 0;
    await this.#ask("POST", file);
    this.#arrived.push(await this.#ask("PUT", file));
  }

  #ask(method, file) {
    return new Promise((resolve, reject) => {
      const request = (this.#request = new XMLHttpRequest());
      let isAllSent = false;
      this.#whyAborted = "";
      request.open(method, `${this.address}?${new URLSearchParams({ name: file.name, size: file.size })}`);
      request.setRequestHeader("Authorization", `Bearer ${this.#key}`);
      request.responseType = "json";
      request.upload.onprogress = ({ loaded, total }) => {
        clearTimeout(this.#revivalTimer);
        this.page.noteLife();
        this.#parts.progress.value = loaded / (total || 1);
        isAllSent = method === "PUT" && loaded === total;
      };
      request.onloadend = () => {
        clearTimeout(this.#revivalTimer);
        this.#request = null;
        const { status, response } = request;
        if (response && status < 300) return resolve(response);
        if (status === 413) return reject(new Error(TOO_LARGE));
        if (status) return reject(new Error(response?.refusal ?? `the server answered with error ${status}`));
        const doubt = isAllSent ? ". It may have arrived whole all the same, which FILES will show" : "";
        reject(new Error((this.#whyAborted || CUT_OFF) + doubt));
      };
      request.send(method === "PUT" ? file : null);
    });
  }

  #abort(reason) {
    this.#whyAborted = reason;
    this.#request?.abort();
  }

  #cancel() {
    this.#queue.splice(1);
    this.#abort("you cancelled it");
  }

  // One file of a CDS/ISIS data base stands for all of them.
  #namesToLoad() {
    const names = [...new Set(this.#arrived.map(({ name }) => name))];
    const masters = names.filter((name) => /\.mst$/i.test(name));
    return masters.length ? masters : names;
  }

  #offerLoad() {
    const { loading, code, codes } = this.#parts;
    const offered = this.#arrived.at(-1).codes; // only a cataloger gets any
    this.#say(`Uploaded ${(offered ? this.#namesToLoad() : this.#arrived.map(({ name }) => name)).join(", ")}.`);
    if (!offered) return;
    store("sessionStorage", "uploaded", JSON.stringify({ login: this.#login, arrived: this.#arrived }));
    codes.replaceChildren(...offered.map((own) => new Option(own)));
    code.value = offered[0];
    loading.hidden = false;
  }

  #load(option) {
    const quoted = this.#namesToLoad().map((name) => `"${name.replaceAll('"', `"'"'"`)}"`);
    const line = ["LOAD", this.#parts.code.value.toUpperCase(), ...quoted, option].join(" ").trim();
    this.page.enter(line);
    this.noteQuestion(false);
    this.#parts.elsewhere.hidden = true;
    if (!option) this.#reset();
  }

  #say(text, className = "") {
    this.#parts.uploads.hidden = false;
    this.#parts.outcomes.append(Object.assign(document.createElement("p"), { textContent: text, className }));
  }

  #reset() {
    const { uploads, outcomes, loading } = this.#parts;
    this.#arrived = [];
    store("sessionStorage", "uploaded", "");
    outcomes.replaceChildren();
    uploads.hidden = loading.hidden = true;
  }
}
