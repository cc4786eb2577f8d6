// Measures a diagram's labels as they are drawn, and leaves their faults in place of the page, as JSON.
// A label's box includes the space between lines, so only its middle half counts here.
const labels = [...document.querySelectorAll("text")].map((text) => {
  const { left, right, top, bottom, height } = text.getBoundingClientRect();
  return { name: text.textContent, left: left + 1, right: right - 1, top: top + height / 4, bottom: bottom - height / 4 };
});
const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const outlines = [...document.querySelectorAll("rect, circle")].map((shape) => shape.getBoundingClientRect());
const faults = [];
for (const [index, label] of labels.entries()) {
  for (const other of labels.slice(0, index)) if (meet(label, other)) faults.push(`${label.name} meets ${other.name}`);
  for (const outline of outlines) {
    if (meet(label, outline) && (label.left < outline.left || label.right > outline.right)) faults.push(`${label.name} crosses an outline`);
  }
}
document.body.textContent = "\nSEEN " + JSON.stringify({ labels: labels.length, faults }) + "\n";
