import { drawHand } from "./hand.js";

const element = (id) => document.getElementById(id);
const canvas = element("hand");
const view = { azimuth: -0.9, elevation: 0.55 };
let pose = null;

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text; // a screen reader announces every change
}

function fill(body, rows) {
  rows.forEach((cells, number) => {
    const row = body.rows[number] ?? body.insertRow();
    cells.forEach((text, column) => setText(row.cells[column] ?? row.insertCell(), text));
    row.className = cells.includes("missing") ? "missing" : "";
  });
}

function look(right, down) {
  view.azimuth -= right;
  view.elevation = Math.max(-1.5, Math.min(1.5, view.elevation + down));
}

canvas.addEventListener("pointermove", (event) => event.buttons && look(event.movementX / 150, event.movementY / 150));
canvas.addEventListener("keydown", ({ key }) => {
  look(0.15 * ((key === "ArrowRight") - (key === "ArrowLeft")), 0.15 * ((key === "ArrowDown") - (key === "ArrowUp")));
});

const events = new EventSource("events");
events.onerror = () => setText(element("trouble"), "Not connected. Is kinekit monitor still running?");
events.onmessage = ({ data }) => {
  const state = JSON.parse(data);
  pose = state.pose;
  setText(element("trouble"), state.trouble ?? "");
  setText(element("losses"), `${state.lost_samples} samples lost, ${state.dropped_frames} frames dropped`);
  fill(element("sensors"), state.sensors.map(({ name, part, state }) => [name, part, state]));
  if (!pose) return;
  setText(element("shape"), pose.shape === "none" ? "" : pose.shape);
  const rows = Object.entries(pose.fingers).map(([name, { mcp, pip, dip, confidence }]) => [
    name,
    ...[mcp, pip, dip].map((angle) => String(Math.round(angle))),
    `${Math.round(100 * confidence)}%`,
  ]);
  fill(element("joints"), rows);
};

(function draw() {
  if (pose) drawHand(canvas, pose, view);
  requestAnimationFrame(draw);
})();
