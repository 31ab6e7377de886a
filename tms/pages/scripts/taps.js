// The second of a double tap is ignored, also if it lands on the page that the first has opened.
const DOUBLE_TAP = { milliseconds: 600, pixels: 30 };

function ignoreSecondTap(event) {
  if (!event.detail || !event.target.closest("a, button, summary")) return;
  const tap = { time: Date.now(), x: event.clientX, y: event.clientY };
  const last = JSON.parse(sessionStorage.getItem("tap"));
  const isSoon = last && tap.time - last.time < DOUBLE_TAP.milliseconds;
  if (isSoon && Math.hypot(tap.x - last.x, tap.y - last.y) < DOUBLE_TAP.pixels) {
    event.preventDefault();
    event.stopPropagation();
  } else {
    sessionStorage.setItem("tap", JSON.stringify(tap));
  }
}

addEventListener("click", ignoreSecondTap, { capture: true });
