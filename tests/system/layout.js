// Measures a rendered report, and appends its height, its number of figures and any faults of layout.
const faults = [];
const overlap = (a, b) =>
  Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;

if (document.querySelectorAll("img, script, iframe, link").length > 1) faults.push("a name became markup");
if (document.documentElement.scrollWidth > window.innerWidth) faults.push("the page is too wide");

for (const figure of document.querySelectorAll("figure")) {
  const frame = figure.querySelector("svg").getBoundingClientRect();
  const labels = [...figure.querySelectorAll("text")].map((label) => label.getBoundingClientRect());
  if (labels.length < 3 || frame.height > 1200) faults.push(`${figure.id} is empty or too tall`);
  if (labels.some((box) => box.left < frame.left - 1 || box.right > frame.right + 1 || box.bottom > frame.bottom + 1))
    faults.push(`${figure.id} cuts off a label`);
  if (labels.some((box, k) => labels.slice(0, k).some((other) => overlap(box, other)))) faults.push(`${figure.id} has labels that overlap`);
}

const summary = [`${document.querySelectorAll("figure").length} figures`, ...faults].join("; ");
document.body.appendChild(document.createElement("output")).textContent = `${document.documentElement.scrollHeight} ${summary}`;
