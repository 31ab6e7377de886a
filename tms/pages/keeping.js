// Every page works without this. It spares Keep a new page, and so a step of Back.
const form = document.getElementById("keeping");
const live = "#count, button[form=keeping]";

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

async function keep(event) {
  const button = event.submitter;
  if (!button.classList.contains("keep")) return;
  event.preventDefault();
  const body = new URLSearchParams(new FormData(form, button));
  const reply = await fetch(button.formAction, { method: "POST", body }).catch(() => null);
  if (reply?.ok) return refresh(reply);
  // The form's own way shows what is wrong.
  form.removeEventListener("submit", keep);
  form.requestSubmit(button);
}

form?.addEventListener("submit", keep);
addEventListener("pageshow", async (event) => {
  if (event.persisted && form) refresh(await fetch(location.href));
});

for (const button of document.querySelectorAll("#print, #copy")) button.hidden = false;
document.getElementById("print")?.addEventListener("click", () => print());
document.getElementById("copy")?.addEventListener("click", async ({ target }) => {
  const field = document.getElementById("share");
  field.select();
  if (!navigator.clipboard) return;
  await navigator.clipboard.writeText(field.value);
  target.textContent = "Copied";
});
