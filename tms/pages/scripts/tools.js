// Print and Copy, closing the Sort menu, and the search box after Back.
for (const button of document.querySelectorAll("#print, .copy")) button.hidden = false;
document.getElementById("print")?.addEventListener("click", () => print());

async function copy({ target }) {
  const field = target.previousElementSibling;
  field.select();
  if (!navigator.clipboard) return;
  await navigator.clipboard.writeText(field.value);
  target.textContent = "Copied";
}

for (const button of document.querySelectorAll(".copy")) button.addEventListener("click", copy);

addEventListener("keydown", ({ key }) => {
  const menu = document.querySelector(".sort[open]");
  if (key !== "Escape" || !menu) return;
  menu.open = false;
  menu.querySelector("summary").focus();
});

// A page that Back brings from memory still has the words that were typed to leave it.
addEventListener("pageshow", ({ persisted }) => {
  if (persisted) document.querySelector(".search").reset();
});
