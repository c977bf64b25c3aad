// Measures a rendered report, and tells its frame its height, its number of figures and any faults of layout.
const faults = [];
const overlap = (a, b) =>
  Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;

if (document.querySelectorAll("img, script, iframe, link").length > 1) faults.push("a name became markup");
if (document.documentElement.scrollWidth > window.innerWidth) faults.push("the page is too wide");

for (const figure of document.querySelectorAll("figure")) {
  const shown = [...figure.querySelectorAll("svg")].find((svg) => svg.getBoundingClientRect().width > 0);
  const frame = shown.getBoundingClientRect();
  const labels = [...shown.querySelectorAll("text")].map((label) => label.getBoundingClientRect());
  if (frame.width < 0.8 * shown.viewBox.baseVal.width) faults.push(`${figure.id} is shrunk until it is illegible`);
  if (labels.length < 3 || frame.height > 1200) faults.push(`${figure.id} is empty or too tall`);
  if (labels.some((box) => box.left < frame.left - 1 || box.right > frame.right + 1 || box.bottom > frame.bottom + 1))
    faults.push(`${figure.id} cuts off a label`);
  if (labels.some((box, k) => labels.slice(0, k).some((other) => overlap(box, other)))) faults.push(`${figure.id} has labels that overlap`);
}

for (const holder of document.querySelectorAll(".scrolls"))
  if (holder.scrollWidth > holder.clientWidth + 1) faults.push(`the table "${holder.previousElementSibling.textContent}" runs off the page`);

const summary = [`${document.querySelectorAll("figure").length} figures`, ...faults].join("; ");
parent.postMessage(`${document.documentElement.scrollHeight} ${summary}`, "*");
