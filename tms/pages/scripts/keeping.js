// Every page works without this. It spares Keep a new page, and so a step of Back.
const form = document.getElementById("keeping");
const live = "#count, button[form=keeping]";
let queue = Promise.resolve();

async function refresh(reply) {
  const fresh = new DOMParser().parseFromString(await reply.text(), "text/html");
  const others = [...fresh.querySelectorAll(live)];
  for (const old of document.querySelectorAll(live)) {
    const twin = others.find((other) => other.id === old.id && other.value === old.value);
    const hadFocus = old === document.activeElement;
    if (twin) old.replaceWith(twin);
    if (twin && hadFocus) twin.focus({ preventScroll: true });
  }
}

function keep(event) {
  const { id, formAction, classList } = event.submitter;
  if (!classList.contains("keep")) return;
  event.preventDefault();
  const body = new URLSearchParams(new FormData(form, event.submitter));
  queue = queue.then(() => send(formAction, body)).catch(() => sendPlainly(id));
}

async function send(address, body) {
  const reply = await fetch(address, { method: "POST", body });
  if (!reply.ok) throw new Error(reply.statusText);
  await refresh(reply);
}

// The form's own way shows what is wrong.
function sendPlainly(id) {
  form.removeEventListener("submit", keep);
  form.requestSubmit(document.getElementById(id));
}

form?.addEventListener("submit", keep);
addEventListener("pageshow", async (event) => {
  if (event.persisted && form) refresh(await fetch(location.href));
});
