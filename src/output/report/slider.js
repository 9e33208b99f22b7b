// @ts-check
// Shows the pictures of the chosen time and field.
const [time, field, solids, now, play] = /** @type {HTMLInputElement[]} */ (
  ["time", "field", "solids", "now", "play"].map((id) => document.getElementById(id))
);
let timer = 0;

/** @type {(selector: string, isShown: (data: DOMStringMap) => boolean) => void} */
const showWhere = (selector, isShown) => {
  for (const part of /** @type {NodeListOf<SVGElement>} */ (document.querySelectorAll(selector))) {
    part.classList.toggle("off", !isShown(part.dataset));
  }
};

/** @type {() => void} */
const show = () => {
  showWhere("[data-frame]", (data) => data.frame === time.value);
  showWhere("[data-field]", (data) => data.field === field.value);
  showWhere(".solids", () => solids.checked);
  now.value = (time.dataset.times ?? "").split(" ")[Number(time.value)];
};

/** @type {() => void} */
const advance = () => {
  time.value = String((Number(time.value) + 1) % (Number(time.max) + 1));
  show();
};

if (time) {
  for (const event of ["input", "change"]) addEventListener(event, show);
  play.addEventListener("click", () => {
    clearInterval(timer);
    timer = timer ? 0 : setInterval(advance, 250);
    play.textContent = timer ? "Pause" : "Play";
  });
  addEventListener("pageshow", show);
}
